"""Solvers and kernels that know no model."""
