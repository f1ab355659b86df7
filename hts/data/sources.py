"""The digests of a job's inputs."""

from collections.abc import Iterable, Mapping
from itertools import count


class Sources(dict[str, str]):
    """SHA-256 digests by file name. `|` never loses one: another file of the same name is kept as `name (2)`."""

    def __init__(self, digests: Iterable[tuple[str, str]] = ()) -> None:
        for name, digest in digests:
            names = (name if number == 1 else f"{name} ({number})" for number in count(1))
            self[next(free for free in names if self.get(free, digest) == digest)] = digest

    def __or__(self, other: Mapping[str, str]) -> "Sources":  # type: ignore[override]
        return Sources([*self.items(), *other.items()])

    def __ror__(self, other: Mapping[str, str]) -> "Sources":  # type: ignore[override]
        return Sources([*other.items(), *self.items()])

    __ior__ = __or__  # type: ignore[assignment]
