"""From a path to the files behind it: one file, the members of a zip archive, those in a folder, or standard input."""

import gzip
import hashlib
import math
import shutil
import sys
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path, PurePath
from typing import IO, Any
from urllib.parse import unquote

from hts.errors import InputError, unknown_name
from hts.reading.files import limits

_TABLES = {".csv", ".tsv", ".gz", ".zip", ".json", ".jsonl", ".ndjson", ".parquet", ".xlsx", ".xlsm", ".xls", ".ods"}
_GZIP = b"\x1f\x8b"
_ZIP_METHODS = {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA}
_PACKING = 8
"""About how many times larger a packed table is as text."""


@dataclass(frozen=True, eq=False)
class File:
    name: str
    """For messages."""
    path: str
    size: int
    """As it is stored."""
    member: str | None = None
    """Its name within the zip archive at `path`."""
    sheet: str | None = None
    partition: dict[str, str] = field(default_factory=dict)
    """The labels of the folders above it that are named like `site=Ash`."""
    spool: Any = None
    """The temporary copy of a pipe, which lasts as long as this does."""

    @cached_property
    def digest(self) -> str:
        with self._stored() as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()  # type: ignore[arg-type]

    @property
    def packed(self) -> bool:
        return self.member is not None or self.start.startswith(_GZIP)

    @property
    def likely_size(self) -> int:
        return self.size * (_PACKING if self.packed or self.start == b"PAR1" else 1)

    def blocks(self, size: int | None) -> Iterator[bytes]:
        """Its unpacked bytes, `size` at a time. All at once, they must fit the limit on memory."""
        if size is None and not self.packed:
            limits.require_unpackable(self.name, self.size, self.size)
            with self._stored() as stream:
                yield stream.read()
        elif size is None:
            yield b"".join(self._unpacked(2**24, limits.UNPACKED_BYTES))
        else:
            yield from self._unpacked(size, math.inf)

    @cached_property
    def start(self) -> bytes:
        """The first four bytes as they are stored, which tell its kind."""
        with self._stored() as stream:
            return stream.read(4)

    def _unpacked(self, size: int, limit: float) -> Iterator[bytes]:
        with self._stored() as stored:
            stream, total = gzip.GzipFile(fileobj=stored) if self.start.startswith(_GZIP) else stored, 0
            while block := stream.read(size):
                total += len(block)
                limits.require_unpackable(self.name, self.size, total, limit)
                yield block

    @contextmanager
    def _stored(self) -> Iterator[IO[bytes]]:
        try:
            with ExitStack() as stack:
                stream: IO[bytes] = stack.enter_context(Path(self.path).open("rb"))
                if self.member:
                    stream = stack.enter_context(stack.enter_context(zipfile.ZipFile(stream)).open(self.member))
                yield stream
        except (gzip.BadGzipFile, zipfile.BadZipFile, EOFError, zlib.error):
            raise InputError(f"{self.name} is a damaged or incomplete archive. Copy or export it again.") from None
        except OSError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}. Check the path.") from None


def find_files(source: str | PathLike[str], notes: list[str]) -> list[File]:
    """`book.xlsx#Sheet` chooses a sheet, and `data.zip#calls.csv` a member. `notes` gets what is passed over."""
    path, chosen = Path(source), None
    if "#" in path.name and not path.exists():
        name, _, chosen = path.name.rpartition("#")
        path = path.with_name(name or path.name)
    try:
        if str(path) == "-":
            return _unzipped(_spooled("standard input", sys.stdin.buffer), notes)
        if path.is_dir():
            names = [each.relative_to(path).as_posix() for each in path.rglob("*") if each.is_file()]
            inside = [
                File(name, str(path / name), (path / name).stat().st_size, sheet=chosen, partition=_partition(name))
                for name in _tables(str(path), names, notes)
            ]
            return [each for file in inside for each in _unzipped(file, notes)]
        if path.is_file():
            return _unzipped(File(path.name, str(path), path.stat().st_size, sheet=chosen), notes)
        with path.open("rb") as pipe:
            return _unzipped(_spooled(path.name, pipe), notes)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


class _Spool:
    """A temporary file that is deleted with the last reference to this."""

    def __init__(self, stream: IO[bytes]) -> None:
        with tempfile.NamedTemporaryFile(prefix="hts-", delete=False) as copy:
            self.path = Path(copy.name)
            weakref.finalize(self, self.path.unlink)
            shutil.copyfileobj(stream, copy)


def _spooled(name: str, stream: IO[bytes]) -> File:
    """A pipe can be read only once."""
    spool = _Spool(stream)
    return File(name, str(spool.path), spool.path.stat().st_size, spool=spool)


def _unzipped(file: File, notes: list[str]) -> list[File]:
    """A workbook is a zip archive too, and stays whole."""
    if file.start != b"PK\x03\x04":
        return [file]
    try:
        with zipfile.ZipFile(file.path) as archive:
            members = {each.filename: each for each in archive.infolist() if not each.is_dir()}
    except zipfile.BadZipFile:
        raise InputError(f"{file.name} is a damaged or incomplete workbook or zip archive. Copy it again.") from None
    if {"[Content_Types].xml", "mimetype"} & set(members):
        return [file]
    names = [name for name in members if file.sheet in (name, PurePath(name).name)]
    if file.sheet and not names:
        raise InputError(f"{file.name}: {unknown_name('member', file.sheet, list(members))}")
    names = names or _tables(file.name, list(members), notes)
    for member in map(members.__getitem__, names):
        if member.flag_bits & 1 or member.compress_type not in _ZIP_METHODS:
            raise InputError(f"{file.name} has a password, or is packed in an unusual way. Unpack it first.")
    return [
        File(f"{file.name}#{name}", file.path, members[name].compress_size, name, None, _partition(name), file.spool)
        for name in names
    ]


def _tables(place: str, names: list[str], notes: list[str]) -> list[str]:
    """Of the files in a folder or an archive, those that are named like tables, or else all of them."""
    shown = sorted(name for name in names if not any(part.startswith((".", "_", "~$")) for part in name.split("/")))
    tables = [name for name in shown if PurePath(name).suffix.lower() in _TABLES] or shown
    if not tables:
        raise InputError(f"{place} holds no files. Check the path.")
    if skipped := [name for name in shown if name not in set(tables)]:
        notes.append(
            f"In {place}, {len(skipped):,} files are not named like tables and are not read: {', '.join(skipped[:5])}."
        )
    return tables


def _partition(name: str) -> dict[str, str]:
    pairs = [folder.split("=", 1) for folder in name.split("/")[:-1] if "=" in folder]
    return {unquote(key): unquote(label).replace("__HIVE_DEFAULT_PARTITION__", "") for key, label in pairs}
