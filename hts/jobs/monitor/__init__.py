"""`hts monitor`."""
