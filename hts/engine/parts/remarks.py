"""What the parts' screening and models had to say, as if of the whole job."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hts.engine.parts.part import Part
from hts.engine.parts.partition import Partition
from hts.screening.finding import Finding

_PARTICULARS = re.compile(r"\(.*\)|\d[\d,.]*|(?<=: )\S+=.*")
_MOST_NAMED, _MOST_ALIKE = 3, 8


def joined_notes(partition: Partition, by_part: Iterable[Sequence[str]], of_top: Sequence[str]) -> list[str]:
    """Each note once, saying where it holds unless that is everywhere. Only a few of one kind are listed."""
    kinds: dict[str, dict[str, list[int]]] = {}
    for part, notes in enumerate(by_part):
        for note in dict.fromkeys(notes):
            kinds.setdefault(_PARTICULARS.sub("", note), {}).setdefault(note, []).append(part)
    joined = []
    for alike in kinds.values():
        listed, others = [*alike][:_MOST_ALIKE], [*alike.values()][_MOST_ALIKE:]
        for note in listed:
            where = _named(partition, alike[note])
            joined.append(
                note if len(alike[note]) == partition.count or where in note else f"{note} That is in {where}."
            )
        if others:
            joined[-1] += f" The like holds in {_named(partition, sorted({part for each in others for part in each}))}."
    return joined + [note for note in of_top if _PARTICULARS.sub("", note) not in kinds]


def findings_of_part(findings: Iterable[Finding], part: Part) -> list[Finding]:
    """With the numbers that their series have in the whole. One of all the part is of its share of the total."""
    sizes = np.diff(part.demand.hierarchy.summing.indptr)
    numbers = np.where(sizes == len(part.rows), 0, part.series)
    return [replace(each, series=int(numbers[each.series])) for each in findings]


def joined_findings(
    partition: Partition, sizes: np.ndarray, by_part: Iterable[Sequence[Finding]], of_top: Iterable[Finding]
) -> list[Finding]:
    """What several parts found in their shares of one series becomes one finding."""
    share_of_part = np.bincount(partition.part, sizes) / (sizes.sum() or 1)
    groups: dict[tuple[object, ...], list[tuple[list[int], Finding]]] = {}
    for part, findings in enumerate(by_part):
        for each in findings:
            kind = each.problem, each.series, each.first, each.last, each.claim, each.action
            groups.setdefault(kind, []).append(([part], replace(each, share=each.share * share_of_part[part])))
    spans = {kind[0:1] + kind[2:4] for kind in groups}
    for each in of_top:
        # What a part has used as recorded is there to be found again.
        if not any(kind == each.problem and first <= each.last and each.first <= last for kind, first, last in spans):
            groups[each,] = [(partition.top.members(each.series).tolist(), replace(each, series=0, rename=""))]
    return [finding for group in groups.values() for finding in _joined(partition, group)]


def _joined(partition: Partition, group: list[tuple[list[int], Finding]]) -> list[Finding]:
    """As one series' finding, or else as each part's own series', or else naming the parts."""
    parts, findings = [part for own, _ in group for part in own], [each for _, each in group]
    sums = {name: sum(getattr(each, name) for each in findings) for name in ("recorded", "expected", "share")}
    effect = float(np.average([each.effect for each in findings], weights=[each.share + 1e-12 for each in findings]))
    joined = replace(findings[0], **sums, effect=effect, current=any(each.current for each in findings))
    for candidates in ([(parts, joined)], group):
        series = [_series_of(partition, each.series, own) for own, each in candidates]
        if min(series) >= 0:
            return [replace(each, series=number) for number, (_, each) in zip(series, candidates, strict=True)]
    where = _named(partition, parts)
    return [replace(joined, claim=f"(in {where}) {joined.claim}", action=f"{joined.action}, in {where}")]


def _named(partition: Partition, parts: list[int]) -> str:
    more = len(parts) - _MOST_NAMED
    return "; ".join(map(partition.name, parts[:_MOST_NAMED])) + f"; and {more:,} more of the parts" * (more > 0)


def _series_of(partition: Partition, series: int, parts: list[int]) -> int:
    """The one that is just these parts' share of `series`, or -1."""
    if not partition.crosses[series]:
        return series
    whole, members = partition.whole, partition.whole.members(series)
    rows = members[np.isin(partition.part[members], parts)]
    if len(rows) == len(members):
        return series
    above = (level.rows.start + int(level.group[rows[0]]) for level in reversed(whole.levels))
    return next((each for each in above if np.array_equal(whole.members(each), rows)), -1)
