"""From frames and dates to checked losses and forecasts."""
