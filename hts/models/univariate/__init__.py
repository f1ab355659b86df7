"""DeLurgio and others' choice among 42 univariate models."""

from hts.models.univariate.model import BestUnivariate

__all__ = ["BestUnivariate"]
