"""One origin: cut, fit and stream paths. Every command that forecasts goes through it."""
