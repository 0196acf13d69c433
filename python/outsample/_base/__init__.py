"""Argument checks, draws, limits and warnings: what every layer needs."""
