"""`hts review`."""
