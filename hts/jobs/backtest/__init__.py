"""`hts backtest`."""
