"""Scores as pure array functions: the observation first, and samples along the last axis.

A missing observation is NaN, and gives a NaN score.
"""
