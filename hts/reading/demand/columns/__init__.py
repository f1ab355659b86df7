"""Which columns hold the date, the counts and the keys."""
