"""Extracts that overlap and revise one another, as one history."""
