"""Slow, obvious NumPy versions of the statistics, written from the papers' formulas."""
