"""Dates: their spellings, their calendar, and the gaps in it."""
