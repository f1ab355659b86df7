"""DeLurgio and others' stepwise regression on last year, staffing, holidays and other clinics."""

from hts.models.stepwise.model import Stepwise

__all__ = ["Stepwise"]
