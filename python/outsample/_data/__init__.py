"""The nouns that users hold, `Losses`, `Forecasts` and `Panel`, and their records."""
