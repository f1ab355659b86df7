"""One global regression over all series."""

from hts.models.boosted.model import Boosted

__all__ = ["Boosted"]
