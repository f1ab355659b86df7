"""Reconcilers by name."""

from collections.abc import Callable
from typing import Any

from hts.errors import InputError, unknown_name
from hts.options.reconciling import ReconcileOptions
from hts.reconciliation.base import Reconciler
from hts.reconciliation.methods import BottomUp, Mint

_RECONCILERS: dict[str, Callable[[ReconcileOptions], Reconciler]] = {
    "mint": lambda options: Mint(),
    "bottom-up": lambda options: BottomUp(),
}


def resolve_reconcilers(given: tuple[Any, ...], options: ReconcileOptions) -> list[Reconciler]:
    """Names and a user's own instances, as reconcilers with distinct names."""
    reconcilers = [_resolve(item, options) for item in given]
    names = [reconciler.name for reconciler in reconcilers]
    if not names:
        raise InputError("--reconcile needs a method, such as mint.")
    for name in names:
        if names.count(name) > 1 or name == "base":
            raise InputError(f"The method name '{name}' is taken. List each method once, under its own name.")
    return reconcilers


def _resolve(item: Any, options: ReconcileOptions) -> Reconciler:
    if isinstance(item, Reconciler):
        return item
    if isinstance(item, type) and issubclass(item, Reconciler):
        return item()
    if not isinstance(item, str):
        raise InputError(
            f"{item!r} is not a method. Give a method's name or an instance of an hts.Reconciler."
        )
    if item not in _RECONCILERS:
        raise unknown_name("reconciliation method", item, _RECONCILERS)
    return _RECONCILERS[item](options)
