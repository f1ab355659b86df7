"""DeLurgio and others' choice among 42 univariate models."""
