"""Temperatures ahead, with their uncertainty: from issued forecasts, and beyond them from climate."""
