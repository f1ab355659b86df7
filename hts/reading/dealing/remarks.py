"""The buckets' accounts and notes, as one reading of the whole file would give them."""

import re
from typing import Any

from hts.reading.dealing.task import Read
from hts.reading.demand.ledger import EXAMPLES

_COUNTING = re.compile(
    r"(?P<before>(?:In '.*?', )?)(?P<count>\d[\d,]*)(?P<what> .*?)(?: \(the first is (?P<first>.*)\))?\."
)


def joined_account(reads: list[Read]) -> dict[str, Any]:
    cited, entries = _cited(reads), []
    for reason in max((read.reasons for read in reads), key=len):
        if own := [entry for read in reads for entry in read.account["set_aside"] if entry["reason"] == reason]:
            examples = sorted((example for entry in own for example in entry["examples"]), key=cited.__getitem__)
            entries.append(
                {"reason": reason, "rows": sum(each["rows"] for each in own), "examples": examples[:EXAMPLES]}
            )
    counts = {name: sum(read.account[name] for read in reads) for name in ("rows_in", "rows_used", "rows_set_aside")}
    return counts | {"set_aside": entries}


def joined_notes(reads: list[Read], said: list[str]) -> list[str]:
    """Notes that count are added up. Of the others, those on one subject come from one bucket, unless it is `said`."""
    cited, speaker = _cited(reads), dict.fromkeys(map(_subject, said), -1)
    notes: dict[str | tuple[str, str], list[re.Match[str]]] = {}
    smallest = min(read.counted.smallest for read in reads if read.counted)
    for number, read in enumerate(reads):
        for note in read.notes:
            if "--accept unknown-counts" in note and read.counted and read.counted.smallest > smallest:
                continue  # The small counts that it misses are in another bucket.
            if match := _COUNTING.fullmatch(note):
                notes.setdefault((match["before"], match["what"]), []).append(match)
            elif speaker.setdefault(_subject(note), number) == number:
                notes[note] = []
    return [note if isinstance(note, str) else _added(matches, cited) for note, matches in notes.items()]


def _added(matches: list[re.Match[str]], cited: dict[str, int]) -> str:
    count = sum(int(match["count"].replace(",", "")) for match in matches)
    first = min(matches, key=lambda match: cited.get(match["first"], 0))
    return f"{first['before']}{count:,}{first.string[first.end('count') :]}"


def _subject(note: str) -> str:
    """Its words up to the second thing that it quotes, without figures."""
    return re.sub(r"\d+", "", "'".join(note.split("'")[:3]))


def _cited(reads: list[Read]) -> dict[str, int]:
    return {words: place for read in reads for words, place in read.cited.items()}
