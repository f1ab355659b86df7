"""Temperatures ahead, with their uncertainty: from issued forecasts, and beyond them from climate."""

from hts.models.weather.outlook import Outlook

__all__ = ["Outlook"]
