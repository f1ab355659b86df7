"""`hts forecast`."""
