"""A large job in parts: how it is divided, and the small forecasts of the top that the parts share out."""
