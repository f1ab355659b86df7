"""`hts reconcile`."""
