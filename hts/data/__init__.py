"""From files and frames to a validated panel, its calendar, weather and covariates."""
