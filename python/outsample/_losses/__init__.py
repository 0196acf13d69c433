"""How a forecast is scored."""
