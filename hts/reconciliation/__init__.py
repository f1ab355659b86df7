"""Covariance, projection and repair to counts. Arrays in, arrays out."""
