"""Models, and the backtest that fits them."""
