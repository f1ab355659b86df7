"""What forecasts and backtests share when they are worked through in parts."""
