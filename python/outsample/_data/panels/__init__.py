"""Forecasts by series, origin and step: from a long table to codes, and from codes to losses."""
