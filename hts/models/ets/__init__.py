"""Automatic exponential smoothing, fitted to many series side by side."""

from hts.models.ets.model import Ets

__all__ = ["Ets"]
