"""A dynamic count model that borrows strength through the hierarchy."""

from hts.models.pooled.model import Pooled

__all__ = ["Pooled"]
