"""The pooled model's regressions: its terms, their priors and their solver."""
