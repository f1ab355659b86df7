"""Where tasks run: threads, processes or Dask; checkpoints; memory."""
