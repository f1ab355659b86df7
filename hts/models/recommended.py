"""The models that a user gets by naming none."""

from hts.models.history import History
from hts.models.registry import STUDY


def recommend(history: History) -> tuple[dict[str, float], str]:
    """Each model's weight in the mixture, and the reason in a sentence."""
    if history.signed:
        return {"ets": 1.0}, "The values may be negative, which only ets allows."
    return dict.fromkeys(STUDY, 1 / len(STUDY)), "The Welsh study's four models."
