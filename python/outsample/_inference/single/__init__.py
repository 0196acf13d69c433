"""Tests of whether one forecast is sound."""
