"""Coherent probabilistic forecasts of emergency-service demand."""
