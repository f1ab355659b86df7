"""Sahu and others' Bayesian model of hospital admissions and temperature."""
