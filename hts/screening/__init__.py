"""Finds what is suspect in a history, and says what to do about it."""
