"""Forecast, backtest, reconcile and monitor, on local cores or a Dask cluster."""
