"""One global regression over all series."""
