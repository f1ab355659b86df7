"""The models that a user gets by naming none. docs/benchmarks.md has the evidence."""

from hts.models.history import History

_SHORT_YEARS = 2
_ETS_SHARE = 0.2


def recommend(history: History) -> tuple[dict[str, float], str]:
    """Each model's weight in the mixture, and the reason in a sentence."""
    if history.signed:
        return {"ets": 1.0}, "The values may be negative, which pooled does not allow."
    informed = history.weather is not None or history.covariates is not None
    if history.periods < _SHORT_YEARS * history.freq.per_year and not informed:
        reason = f"Under {_SHORT_YEARS} years cannot tell the yearly pattern from the trend, so ets hedges pooled."
        return {"pooled": 1 - _ETS_SHARE, "ets": _ETS_SHARE}, reason
    why = "It reads the weather and covariates" if informed else "The history is long enough for it"
    return {"pooled": 1.0}, f"{why}, and mixing other models with pooled has given no steady gain on such data."
