"""The ensemble's paths, one period at a time: its members' streams, pooled and summed to every series."""

from collections.abc import Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hts.engine.member import Member
from hts.engine.stages.stream import Task
from hts.execution.progress import Stopwatch
from hts.models.history import History
from hts.numerics.rows import sum_upward
from hts.reconciliation.sampling import Account, sampling_notes

Kept = TypeVar("Kept")


class Streamed(NamedTuple, Generic[Kept]):
    """What a task brings back of its stream."""

    kept: Kept
    failed: dict[str, set[int]]
    accounts: dict[tuple[str, str], list[Account]]
    seconds: dict[str, float]


class PathStream:
    """Yields (step, method, paths). `paths` is (series, paths), with the members' side by side.

    The array is the receiver's to change, and is valid until the next one is asked for.
    """

    def __init__(
        self, members: list[Member], history: History, silent: np.ndarray, methods: Sequence[str], steps: range
    ) -> None:
        self.members, self.history, self.methods, self.steps = members, history, methods, steps
        self.stopwatch = Stopwatch()
        self.failed: dict[str, set[int]] = {member.simulation.name: set() for member in members}
        self.accounts: dict[tuple[str, str], list[Account]] = {}
        """By model and method, for the methods that sample."""

        edges = np.cumsum([0, *(member.simulation.paths for member in members)])
        self.columns = {member.simulation.name: slice(*edges[i : i + 2]) for i, member in enumerate(members)}
        self.paths = int(edges[-1])
        self.silent = silent

    def __iter__(self) -> Iterator[tuple[int, str, np.ndarray]]:
        return self.of(self.methods)

    @property
    def stand_ins(self) -> dict[str, str]:
        """For each method, one that gives the same paths. Those that move no member's share the last of them."""
        idle = [method for method in self.methods if all(method in member.unmoved_by for member in self.members)]
        return {method: idle[-1] if method in idle else method for method in self.methods}

    def of(self, methods: Sequence[str]) -> Iterator[tuple[int, str, np.ndarray]]:
        """The stream of only these methods."""
        hierarchy = self.history.hierarchy
        streams = [member.stream(self._task(member, methods)) for member in self.members]
        pooled = np.empty((hierarchy.size, self.paths), self.history.values.dtype)
        for step in self.steps:
            for method in methods:
                yield step, method, self._pooled([next(stream).paths for stream in streams], pooled)

    def _task(self, member: Member, methods: Sequence[str]) -> Task:
        asked = member.simulation, self.history, self.silent, self.steps, methods
        return Task(*asked, self.stopwatch, self.failed[member.simulation.name], self.accounts)

    def _pooled(self, by_member: list[np.ndarray], out: np.ndarray) -> np.ndarray:
        hierarchy = self.history.hierarchy
        with self.stopwatch.timing("sum"):
            # A lone model's unreconciled paths are its own copy already.
            if by_member[0].shape == out.shape and hierarchy.size > hierarchy.bottom.size:
                return by_member[0]
            for columns, paths in zip(self.columns.values(), by_member, strict=True):
                if len(paths) == hierarchy.size:
                    out[:, columns] = paths
                else:
                    sum_upward(paths, hierarchy.parts.indptr, hierarchy.parts.indices, out, columns.start)
            return out


def compact(paths: np.ndarray) -> np.ndarray:
    """A copy, in the smallest type that holds them if they are counts."""
    if paths.min() >= 0 and (most := paths.max()) < 2**32:
        whole = paths.astype(np.min_scalar_type(int(most)))
        if np.array_equal(whole, paths):
            return whole
    return paths.copy()


def failure_notes(failures: Sequence[dict[str, set[int]]], history: History) -> list[str]:
    """Notes on the fallbacks of one or more streams."""
    notes = []
    for name in failures[0]:
        if series := sorted(set().union(*(failed[name] for failed in failures))):
            notes.append(
                f"{name}: fell back to naive where its paths were not finite, for {len(series):,} series "
                f"({history.hierarchy.describe_some(np.array(series))})."
            )
    return notes


def account_notes(streams: Sequence[dict[tuple[str, str], list[Account]]], history: History) -> list[str]:
    """Notes on the sampling of one or more streams."""
    notes = []
    for model, method in streams[0]:
        accounts = [each for stream in streams for each in stream[model, method]]
        notes += sampling_notes(f"{method} of {model}", accounts, history.hierarchy.describe_some)
    return notes
