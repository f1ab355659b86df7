"""The validated things: demand, calendar, weather and covariates."""
