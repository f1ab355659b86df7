"""Stream a coherent member's paths in blocks of series, one for each worker thread, all at the same period."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from hts.engine.member import FitReport, Member
from hts.engine.paths import PathStream, Streamed
from hts.engine.peers import Peers
from hts.models.base import Coherent
from hts.models.blocks import Divisible, Exchange, Holding, holdings
from hts.models.history import History
from hts.structure import Hierarchy


@dataclass(frozen=True, eq=False)
class Block:
    """All that a worker is sent. Its hierarchy has only the series that it holds any part of."""

    number: int
    among: int
    series: Holding
    simulator: Divisible
    member: Member
    history: History
    silent: np.ndarray

    def stream(
        self, methods: Sequence[str], keep: Callable[[PathStream], Any], exchange: Exchange
    ) -> Streamed[tuple[np.ndarray, Any]]:
        """What is kept comes with the series that it is of."""
        simulator = Coherent(partial(self.simulator, exchange=exchange), self.history.hierarchy.summing)
        simulation = replace(self.member.simulation, simulators=[simulator])
        members, steps = [replace(self.member, simulation=simulation)], range(self.history.horizon)
        peers, rows = Peers(self.series, exchange, self.number, self.among), self.series.rows
        stream = PathStream(members, self.history, self.silent, methods, steps, peers)
        kept = rows, keep(stream)
        failed = {name: set(rows[list(own)].tolist()) for name, own in stream.failed.items()}
        return Streamed(kept, failed, stream.accounts, stream.stopwatch.seconds)


def blocks_of(member: Member, history: History, silent: np.ndarray, most: int) -> Iterator[Block]:
    (simulator,), hierarchy = member.simulation.simulators, history.hierarchy
    assert isinstance(simulator, Coherent)
    assert isinstance(simulator.bottom, Divisible)
    edges = _edges(hierarchy, most)
    simulation = replace(member.simulation, simulators=[], source=np.arange(0), components=[])
    bare = replace(member, simulation=simulation, report=FitReport([], {}, {}))
    parts = zip(pairwise(edges), holdings(hierarchy.summing, edges), simulator.bottom.split(edges), strict=True)
    for number, ((start, stop), series, own) in enumerate(parts):
        part = replace(history.select(series.rows), hierarchy=hierarchy.over(slice(start, stop)))
        quiet = silent[(start <= silent) & (silent < stop)] - start
        yield Block(number, len(edges) - 1, series, own, bare, part, quiet)


def largest_share(hierarchy: Hierarchy, most: int) -> float:
    """The share of all series that the largest block holds any part of."""
    return max(len(each.rows) for each in holdings(hierarchy.summing, _edges(hierarchy, most))) / hierarchy.size


def _edges(hierarchy: Hierarchy, most: int) -> np.ndarray:
    """Of runs of about as many bottom series each."""
    return np.unique(np.linspace(0, hierarchy.bottom.size, most + 1).astype(int))
