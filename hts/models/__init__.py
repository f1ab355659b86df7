"""Base models. Each fits a block of series, gives residuals, and simulates from given shocks."""
