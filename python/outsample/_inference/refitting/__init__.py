"""Tests that fit the models again."""
