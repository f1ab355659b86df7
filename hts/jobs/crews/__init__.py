"""`hts crews`."""
