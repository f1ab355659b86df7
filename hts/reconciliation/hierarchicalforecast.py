"""Any of hierarchicalforecast's point reconcilers, as `hf:NAME` or as an instance."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from hts.errors import InputError, unknown_name
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.overfitting import overfitting_warning

_USUAL_METHOD = {
    "TopDown": "forecast_proportions",
    "MiddleOut": "forecast_proportions",
    "MinTrace": "mint_shrink",
    "MinTraceSparse": "wls_var",
    "OptimalCombination": "ols",
    "ERM": "closed",
}


def is_borrowed(item: Any) -> bool:
    """Whether it is an instance of one of the library's reconcilers, told without importing the library."""
    return any(each.__module__ == "hierarchicalforecast.methods" for each in type(item).__mro__)


class Borrowed(Reconciler):
    """Each path is reconciled as the library reconciles a point forecast."""

    def __init__(self, instance: Any, name: str | None = None) -> None:
        self.instance = instance
        self.method: str | None = getattr(instance, "method", getattr(instance, "top_down_method", None))
        self.non_negative = bool(getattr(instance, "nonnegative", False))
        self.linear = not self.non_negative and self.method != "forecast_proportions"
        parts = ["hf", type(instance).__name__, self.method, "nonnegative" if self.non_negative else None]
        self.name = name or ":".join(filter(None, parts))

    @classmethod
    def named(cls, name: str, middle_level: str | None) -> "Borrowed":
        """`hf:CLASS`, then optionally `:METHOD` and `:nonnegative`."""
        from hierarchicalforecast import methods as library

        kind, *settings = name.removeprefix("hf:").split(":")
        offered = [each.__name__ for each in _descendants(library.HReconciler) if each.__module__ == library.__name__]
        if kind not in offered:
            raise unknown_name("hierarchicalforecast reconciler", kind, sorted(offered))
        keywords = {"nonnegative": True} if "nonnegative" in settings else {}
        usual = _USUAL_METHOD.get(kind) or _USUAL_METHOD.get(kind.removesuffix("Sparse"))
        method = [each for each in settings if each != "nonnegative"] or ([usual] if usual else [])
        with _refusal_of(name):
            level = [middle_level] if kind.startswith("MiddleOut") else []
            if len(method) > 1:
                raise ValueError(f"it takes one method, not {', '.join(method)}")
            return cls(getattr(library, kind)(*level, *method, **keywords), name)

    def fit(self, evidence: Evidence) -> BottomMap:
        instance, levels = deepcopy(self.instance), list(evidence.levels)
        if instance.is_strictly_hierarchical and any(each is None for each in map(evidence.link, levels, levels[1:])):
            raise InputError(f"{self.name} needs a strict tree. Use a structure with only /, or another method.")
        if splits_middle := hasattr(instance, "middle_level"):
            instance.middle_level = instance.middle_level or levels[min(1, len(levels) - 1)]
            if instance.middle_level not in levels:
                raise unknown_name("middle level", instance.middle_level, levels)
        arguments = self._arguments(evidence)
        if not self.linear or splits_middle or instance.is_sparse_method:
            return _Refitted(self.name, instance, arguments, evidence.upper)
        # The matrix P does not depend on the forecasts, but ERM learns it from as many periods as they have.
        with _refusal_of(self.name):
            instance.fit(y_hat=np.zeros((evidence.summing.shape[0], evidence.horizon)), **arguments)
        return partial(np.matmul, instance.P)

    def notes(self, evidence: Evidence) -> list[str]:
        notes = [f"{self.name} uses the method {self.method}."] if self.method and self.method not in self.name else []
        if self.method == "mint_cov":
            notes += overfitting_warning(self.name, evidence, evidence.upper, "mint")
        if self.method in ("closed", "reg", "reg_bu", "emint"):
            # The library's ERM keeps only the last `horizon` periods, and its lasso's penalty is slight.
            most = np.inf if self.method == "emint" else evidence.horizon
            notes += overfitting_warning(self.name, evidence, evidence.summing.shape[0], "erm-ridge or mint", most)
        return notes

    def _arguments(self, evidence: Evidence) -> dict[str, Any]:
        summing, rows = evidence.summing.astype(float), np.arange(evidence.summing.shape[0])
        arguments = {
            "S": sparse.csr_matrix(summing) if self.instance.is_sparse_method else summing.toarray(),
            "tags": {name: rows[level] for name, level in evidence.levels.items()},
        }
        if self.instance.insample and not self.instance.is_strictly_hierarchical:
            evidence.require_residuals(self.name)
        if evidence.actual is not None:
            arguments["y_insample"] = actual = evidence.actual.astype(float)
            arguments["y_hat_insample"] = None if evidence.residuals is None else actual - evidence.residuals
        elif self.instance.insample:
            raise InputError(f"{self.name} needs past values. Give --history with an actual column.")
        return arguments


@dataclass(frozen=True, eq=False)
class _Refitted:
    """For those that keep no matrix to apply."""

    name: str
    instance: Any
    arguments: dict[str, Any]
    upper: int

    def __call__(self, base: np.ndarray) -> np.ndarray:
        with _refusal_of(self.name):
            reconciled = deepcopy(self.instance).fit_predict(y_hat=base.astype(float), **self.arguments)["mean"]
            if not np.isfinite(reconciled).all():
                raise ValueError("its result is not finite")
        return np.asarray(reconciled)[self.upper :]


def _descendants(parent: type) -> Iterator[type]:
    children: list[type] = parent.__subclasses__()
    for child in children:
        yield child
        yield from _descendants(child)


@contextmanager
def _refusal_of(name: str) -> Iterator[None]:
    """The library refuses with plain `Exception`s."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split()).rstrip(".")
        raise InputError(f"hierarchicalforecast refused {name}: {cause}. Correct it, or use another method.") from error
