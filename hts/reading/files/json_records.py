"""JSON records, in one array or one to a line."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa

from hts.errors import InputError
from hts.reading.files.cells import to_column
from hts.reading.files.finding import File
from hts.reading.files.part import Part
from hts.reading.files.text import pieces

_PIECE_BYTES = 2**22
_NOT_SPACE = re.compile(r"\S")


def is_json(start: bytes) -> bool:
    return bool(re.match(rb'(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(?:\[\s*[{\[\]]|\{\s*")', start.replace(b"\0", b"")))


def read_json(file: File, encoding: str | None, *, streamed: bool) -> Part:
    """Only records that are one to a line can be streamed. Their columns are those of the first piece."""
    notes: list[str] = []
    data, whole = next(pieces(file, encoding, notes, _PIECE_BYTES if streamed else None))
    if not whole and not re.match(rb"[^\n\[]*?\{.*\}\s*\n\s*\{", data):
        return read_json(file, encoding, streamed=False)
    records = _records(file.name, data, 0)
    paths = list(dict.fromkeys(path for record in records for path in record))
    ends = Counter(path[-1] for path in paths)
    names = [path[-1] if ends[path[-1]] == 1 else ".".join(path) for path in paths]

    def batches() -> Iterator[list[pa.ChunkedArray]]:
        lines = 0
        for piece, _ in pieces(file, encoding, notes, _PIECE_BYTES):
            found, lines = _records(file.name, piece, lines), lines + piece.count(b"\n")
            yield [to_column([record.get(path) for record in found]) for path in paths]

    columns = [to_column([record.get(path) for record in records]) for path in paths]
    part = Part(file.name, file.digest, names, range(1, len(records) + 1), columns.__getitem__, notes=notes)
    return part if whole else replace(part, batches=batches)


def _records(name: str, data: bytes, lines_before: int) -> list[dict[tuple[str, ...], Any]]:
    text, decoder, documents, at = data.decode("utf-8-sig"), json.JSONDecoder(), [], 0
    try:
        while start := _NOT_SPACE.search(text, at):
            document, at = decoder.raw_decode(text, start.start())
            documents.append(document)
        records = documents if len(documents) > 1 or lines_before else _table_in(name, documents[0])
        if all(isinstance(record, dict) for record in records):
            return [dict(_leaves(record, ())) for record in records]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {lines_before + error.lineno} is not valid JSON: {error.msg}. Export it again."
        ) from None
    except RecursionError:
        pass
    raise InputError(f'{name} is JSON, but not records. Export it as [{{"date": "2024-01-31", "calls": 5}}, ...].')


def _table_in(name: str, document: Any) -> list[Any]:
    """The document itself, or the list of records in it. Those that describe the fields do not count."""
    if isinstance(document, list):
        return document
    lists = {
        ".".join(path): value
        for path, value in _leaves(document, ())
        if isinstance(value, list) and value and isinstance(value[0], dict) and path[-1] not in ("fields", "links")
    }
    if len(lists) > 1:
        raise InputError(f"{name} holds several lists of records: {', '.join(lists)}. Export just one.")
    single = not any(isinstance(value, dict | list) for value in document.values())
    return next(iter(lists.values()), [document if single else None])


def _leaves(record: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _leaves(value, (*path, key))
        else:
            yield (*path, key), value
