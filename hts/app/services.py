"""The service folders, and the only names by which a request can reach anything in them."""

import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, cast
from urllib.parse import quote

import tomlkit
from starlette.exceptions import HTTPException
from tomlkit.items import Item

from hts.errors import InputError
from hts.options.job import job_text, read_job
from hts.options.service import EXTRACTS, JOB_FILE, extracts_in
from hts.output.service import folder as stored

_SCRATCH = ".hts-app-"
_LONGEST_NAME = 60
_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)\b", re.IGNORECASE)


def safe_name(given: str) -> str:
    """A name that means nothing special to any file system, shell pattern or reader."""
    last = unicodedata.normalize("NFC", re.split(r"[/\\]", given)[-1])
    name = re.sub(r"[^\w .,()&'+-]+", "_", last)[-_LONGEST_NAME:].strip(" .") or "data"
    return f"_{name}" if _DEVICE.match(name) else name


def free_name(folder: Path, name: str) -> Path:
    """Nothing is ever written over."""
    stem, dot, ending = name.partition(".")
    paths = (folder / (name if number == 1 else f"{stem} ({number}){dot}{ending}") for number in count(1))
    return next(path for path in paths if not path.exists())


@dataclass(frozen=True)
class Service(stored.Service):
    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def address(self) -> str:
        return f"/services/{quote(self.name, safe='')}"

    @property
    def extracts(self) -> list[Path]:
        return sorted(extracts_in(self.folder), key=lambda path: path.stat().st_mtime, reverse=True)

    @property
    def origins(self) -> list[str]:
        """The names of its weeks, the latest first."""
        return [week.folder.name for week in self.weeks()]

    @property
    def is_outdated(self) -> bool:
        """Whether its latest week was made from other data or options than it has now."""
        return any(week.record["inputs"] != self.inputs(self.job()) for week in self.weeks()[:1])

    @property
    def changed(self) -> tuple[tuple[str, int, int], ...]:
        """Differs whenever any input does."""
        paths = [*self.extracts, *(path for path in self.folder.glob("[!.]*") if path.is_file())]
        return tuple((path.name, path.stat().st_mtime_ns, path.stat().st_size) for path in sorted(paths))

    def job(self, draft: Path | None = None) -> dict[str, Any]:
        """A `draft` of the job file is read as if it were in the service's folder."""
        if not (path := draft or self.folder / JOB_FILE).exists():
            return {}
        return {
            name: self.folder / value.relative_to(path.parent)
            if isinstance(value, Path) and value.is_relative_to(path.parent)
            else value
            for name, value in read_job(path).items()
        }

    def edited(self, options: Mapping[str, Any]) -> str:
        """The job file with these options set, or taken away if None. Comments and order stay as they are."""
        path = self.folder / JOB_FILE
        document = tomlkit.parse(job_text(path) if path.exists() else "# Kept by hts app. You may edit it too.\n")
        for name, value in options.items():
            key = next((key for key in document if key.replace("-", "_") == name.rstrip("_")), name.rstrip("_"))
            if value is not None:
                document[key] = list(value) if isinstance(value, tuple) else value
            elif key in document:
                remark = cast(Item, document.item(key)).trivia.comment
                del document[key]
                if remark:
                    document.add(tomlkit.comment(f"{key}: {remark.lstrip('# ')}"))
        if not document.keys():
            document["structure"] = ""  # A job file must set something.
        return document.as_string()

    def within(self, path: str | Path) -> Path | None:
        """None if it is missing, or if it or a link on the way leads out of the folder."""
        try:
            found = (self.folder / path).resolve()
            return found if found.is_relative_to(self.folder.resolve()) and found.is_file() else None
        except (OSError, ValueError):
            return None


class Services:
    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().resolve()
        if (self.root / JOB_FILE).exists():
            raise InputError(
                f"{root} is one service's folder. Name the folder that holds it: hts app {self.root.parent}"
            )
        try:
            self.root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{root} cannot hold services: {error.strerror}. Name another folder.") from None
        for left in self.root.glob(f"{_SCRATCH}*"):
            shutil.rmtree(left, ignore_errors=True)

    def __iter__(self) -> Iterator[Service]:
        folders = (path for path in self.root.glob("[!.]*") if (path / JOB_FILE).exists() or (path / EXTRACTS).is_dir())
        return map(Service, sorted(folders, key=lambda path: path.name.casefold()))

    def named(self, name: str) -> Service:
        """A name is looked up, and never joined to a path."""
        if found := next((service for service in self if service.name == name), None):
            return found
        raise HTTPException(404, "There is no service of that name.")

    def free_folder(self, name: str) -> Path:
        return free_name(self.root, safe_name(name))

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """On the services' own disk, so that a finished file can be moved into place in one step."""
        with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=self.root, ignore_cleanup_errors=True) as folder:
            yield Path(folder)
