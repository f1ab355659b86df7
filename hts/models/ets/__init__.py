"""Automatic exponential smoothing, fitted to many series side by side."""
