"""Sahu and others' Bayesian model of hospital admissions and temperature."""

from hts.models.temperature.model import Temperature

__all__ = ["Temperature"]
