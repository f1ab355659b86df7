"""Reconcilers by name."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hts.errors import InputError, unknown_name
from hts.options.reconciling import ReconcileOptions
from hts.reconciliation import methods
from hts.reconciliation.base import Reconciler
from hts.reconciliation.conditioning import Conditioning
from hts.reconciliation.erm import Erm, ErmRidge
from hts.reconciliation.hierarchicalforecast import Borrowed, is_borrowed
from hts.reconciliation.proportions import PROPORTIONS, SplitDown
from hts.reconciliation.top_down_conditioning import TopDownConditioning

Makers = dict[str, Callable[[], Reconciler]]


def _makers(options: ReconcileOptions, covariance: np.ndarray | None) -> Makers:
    makers: Makers = {
        "mint": methods.Mint,
        "mint-sample": methods.MintSample,
        "mint-factor": partial(methods.MintFactor, options.factors),
        "ols": methods.Ols,
        "wls-struct": methods.WlsStructural,
        "wls-var": methods.WlsVariance,
        "own-covariance": partial(methods.OwnCovariance, covariance),
        "bottom-up": methods.BottomUp,
        "erm": Erm,
        "erm-ridge": ErmRidge,
        "conditioning": Conditioning,
        "conditioning:top-down": partial(TopDownConditioning, options.middle_level),
    }
    for method, level in (("top-down", "total"), ("middle-out", options.middle_level)):
        makers[method] = partial(SplitDown, method, level, PROPORTIONS[0])
        makers |= {f"{method}:{kind}": partial(SplitDown, f"{method}:{kind}", level, kind) for kind in PROPORTIONS}
    return makers


def resolve_reconcilers(
    given: tuple[Any, ...], options: ReconcileOptions, covariance: np.ndarray | None = None
) -> list[Reconciler]:
    """Names and a user's own instances, as reconcilers with distinct names."""
    reconcilers = [_resolve(item, _makers(options, covariance), options) for item in given]
    names = [reconciler.name for reconciler in reconcilers]
    if not names:
        raise InputError("--reconcile needs a method, such as mint.")
    if covariance is not None and "own-covariance" not in names:
        raise InputError("--covariance is used only by --reconcile own-covariance. Add that, or leave it out.")
    for name in names:
        if names.count(name) > 1 or name == "base":
            raise InputError(f"The method name '{name}' is taken. List each method once, under its own name.")
    return reconcilers


def _resolve(item: Any, makers: Makers, options: ReconcileOptions) -> Reconciler:
    if isinstance(item, Reconciler):
        return item
    if isinstance(item, type) and issubclass(item, Reconciler):
        return item()
    if is_borrowed(item):
        return Borrowed(item)
    if not isinstance(item, str):
        raise InputError(f"{item!r} is not a method. Give a method's name or an instance of an hts.Reconciler.")
    if item.startswith("hf:"):
        return Borrowed.named(item, options.middle_level)
    if item not in makers:
        raise unknown_name("reconciliation method", item, [*makers, "hf:NAME"])
    return makers[item]()
