"""The models that a user gets by naming none. docs/benchmarks.md has the evidence."""

from hts.models.history import History


def recommend(history: History) -> tuple[dict[str, float], str]:
    """Each model's weight in the mixture, and the reason in a sentence."""
    if history.signed:
        return {"ets": 1.0}, "The values may be negative, which pooled does not allow."
    return {"pooled": 1.0}, "It has been the most accurate on real services, and other models add nothing steady to it."
