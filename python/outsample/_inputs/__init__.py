"""From a user's tables and files to checked losses and forecasts."""
