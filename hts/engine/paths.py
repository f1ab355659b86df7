"""Paths, one period at a time: simulate, reconcile, repair and pool."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hts.engine.fitting import Member
from hts.engine.peers import NO_PEERS, Peers
from hts.engine.splitting import split_paths
from hts.errors import InputError
from hts.execution.progress import Stopwatch
from hts.models.history import History
from hts.numerics.rows import sum_upward
from hts.reconciliation.repair import make_non_negative, round_systematically
from hts.reconciliation.sampling import Account, Sampler, sampling_notes

Kept = TypeVar("Kept")
_ROUNDING = zlib.crc32(b"rounding")


class Streamed(NamedTuple, Generic[Kept]):
    """What a task brings back of its stream."""

    kept: Kept
    failed: dict[str, set[int]]
    accounts: dict[tuple[str, str], list[Account]]
    seconds: dict[str, float]


def silent_series(history: History) -> np.ndarray:
    """The bottom series that have never had any demand, and so are given none."""
    return np.flatnonzero(~history.values[history.hierarchy.bottom.rows].any(axis=1))


class PathStream:
    """Yields (step, method, paths). `paths` is (series, paths), with the members' side by side.

    The array is the receiver's to change, and is valid until the next one is asked for.
    """

    def __init__(
        self,
        members: list[Member],
        history: History,
        silent: np.ndarray,
        methods: Sequence[str],
        steps: range,
        peers: Peers = NO_PEERS,
    ) -> None:
        self.members, self.history, self.methods, self.steps, self.peers = members, history, methods, steps, peers
        self.stopwatch = Stopwatch()
        self.failed: dict[str, set[int]] = {member.name: set() for member in members}
        self.accounts: dict[tuple[str, str], list[Account]] = {}
        """By model and method, for the methods that sample."""

        edges = np.cumsum([0, *(member.days.shape[1] for member in members)])
        self.columns = {member.name: slice(*edges[i : i + 2]) for i, member in enumerate(members)}
        self.paths = int(edges[-1])
        self.site_starts, self.silent = history.hierarchy.site_starts, silent

    def __iter__(self) -> Iterator[tuple[int, str, np.ndarray]]:
        return self.of(self.methods)

    @property
    def stand_ins(self) -> dict[str, str]:
        """For each method, one that gives the same paths. Those that move no member's share the last of them."""
        idle = [method for method in self.methods if all(member.is_unmoved_by(method) for member in self.members)]
        return {method: idle[-1] if method in idle else method for method in self.methods}

    def of(self, methods: Sequence[str]) -> Iterator[tuple[int, str, np.ndarray]]:
        """The stream of only these methods."""
        hierarchy = self.history.hierarchy
        streams = [(self._split if member.within_day else self._simulated)(member, methods) for member in self.members]
        pooled = np.empty((hierarchy.size, self.paths), self.history.values.dtype)
        for step in self.steps:
            for method in methods:
                yield step, method, self._pooled([next(stream) for stream in streams], pooled)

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
            return self.peers.series.complete(out, self.peers.exchange)

    def _simulated(self, member: Member, methods: Sequence[str]) -> Iterator[np.ndarray]:
        """For each step and then each method, (bottom, paths); but every series where they need not add up."""
        dtype, timing = self.history.values.dtype, self.stopwatch.timing
        if all(map(member.is_unmoved_by, methods)):
            yield from (bottom for bottom in self._coherent(member) for _ in methods)
            return
        if member.across_time:
            base_paths = self._base_paths(member, member.across_time.covering(self.steps))
            stream = member.across_time.reconciled(base_paths, self.history, self.steps, self.stopwatch)
        else:
            stream = ((base, {}) for base in self._base_paths(member, self.steps))
        for step, (base, reconciled) in zip(self.steps, stream, strict=True):
            for method in methods:
                rng = _rounding(member, step)
                if method == "base" and not member.is_unmoved_by(method):
                    with timing("repair"):
                        paths = self._clipped(np.array(base, order="C", copy=len(methods) > 1 or None), rng)
                else:
                    with timing("reconcile"):
                        paths = reconciled[method] if reconciled else self._reconciled(member, method, base, rng)
                        paths = np.require(paths, dtype, ["C", "O", "W"])
                    with timing("repair"):
                        self._repair(paths, rng)
                yield paths

    def _coherent(self, member: Member) -> Iterator[np.ndarray]:
        """(bottom, paths) for each step, of a member that needs no reconciling."""
        stream, first = member.bottom_paths(self.steps), self.history.hierarchy.bottom.rows.start
        self.stopwatch.add({"reconcile": 0.0})
        for step in self.steps:
            with self.stopwatch.timing("simulate"):
                bottom = self._finite(next(stream), member, step, first)
            with self.stopwatch.timing("repair"):
                self._repair(bottom, _rounding(member, step))
            yield bottom

    def _base_paths(self, member: Member, steps: range) -> Iterator[np.ndarray]:
        stream = member.base_paths(steps, self.history.values.dtype)
        for step in steps:
            with self.stopwatch.timing("simulate"):
                base = self._finite(next(stream), member, step)
            yield base

    def _reconciled(self, member: Member, method: str, base: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if member.is_unmoved_by(method):
            return base[self.history.hierarchy.bottom.rows]
        if isinstance(bottom_map := member.maps[method], Sampler):
            bottom, account = bottom_map.draw(base, rng)
            self.accounts.setdefault((member.name, method), []).append(account)
            return bottom
        bottom, wanted = bottom_map(base), (self.history.hierarchy.bottom.size, base.shape[1])
        if np.shape(bottom) != wanted:
            raise InputError(
                f"The method {method} gave shape {np.shape(bottom)}. It must give (bottom, paths), {wanted}."
            )
        return bottom

    def _split(self, member: Member, methods: Sequence[str]) -> Iterator[np.ndarray]:
        """As `_simulated`, from the paths of whole days."""

        def day_paths(days: range) -> PathStream:
            by_day = self.history.by_day
            assert by_day
            stream = PathStream([replace(member, within_day=None)], by_day, silent_series(by_day), methods, days)
            stream.stopwatch, stream.failed, stream.accounts = self.stopwatch, self.failed, self.accounts
            return stream

        return split_paths(member, self.history, day_paths, methods, self.steps, self.stopwatch)

    def _repair(self, bottom: np.ndarray, rng: np.random.Generator) -> None:
        bottom[self.silent] = 0
        if not self.history.signed and bottom.min() < 0:
            make_non_negative(bottom, self.site_starts)
        if self.history.counts:
            round_systematically(bottom, rng, self.peers.carried(bottom))

    def _clipped(self, base: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Unreconciled paths, made fit in place to compare with what can be observed."""
        if not self.history.signed:
            # Against a row, numpy takes vector steps; against a number it does not.
            np.maximum(base, np.zeros_like(base[0]), out=base)
        if self.history.counts:
            round_systematically(base, rng)
        return base

    def _finite(self, base: np.ndarray, member: Member, step: int, first: int = 0) -> np.ndarray:
        """One series' NaN would spread to all, so it falls back to naive. `base` starts at the series `first`."""
        if not np.isfinite([base.min(), base.max()]).all():
            rows = np.flatnonzero(~np.isfinite(base).all(axis=1))
            base[rows] = self.history.values[np.ix_(first + rows, member.days[step] % self.history.periods)]
            self.failed[member.name].update((first + rows).tolist())
        return base


def _rounding(member: Member, step: int) -> np.random.Generator:
    return np.random.default_rng((*member.key, _ROUNDING, step))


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
