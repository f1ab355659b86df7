"""What only the user can settle, as data. The command line gives it as flags to paste, and the app as controls."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Answer:
    label: str
    """In plain words, such as `Count each Incident Number once`."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Job-file keys, each with the whole of the value that it should then have. None takes the key away."""
    disregard: tuple[Mapping[str, str], ...] = ()
    """Rows to add to the `disregard` file: keys, `date` and `end`."""


@dataclass(frozen=True)
class Question:
    text: str
    """For someone who has never typed a flag, such as `Is 01/02/2024 in January or February?`"""
    answers: tuple[Answer, ...] = ()
    """The likeliest first."""
    option: str | None = None
    """One whose value only the user knows, such as `timezone`."""
    warning: str | None = None
    """The note that says the same on the command line, if the job can go on unanswered."""


def quoted(argument: str) -> str:
    """As it is typed both in a POSIX shell and in PowerShell, which takes curly quotes for straight ones."""
    if re.fullmatch(r"[\w./:=+-]+", argument):
        return argument
    if not set(argument) & set("'‘’‚‛"):
        return f"'{argument}'"
    if not set(argument) & set('"“”„$`\\!'):
        return f'"{argument}"'
    # Neither kind of quote can hold it all. PowerShell joins quoted pieces only in a word that starts bare.
    bare = argument[0] * argument[0].isalnum()
    pieces = re.findall("(['‘’‚‛]+)|([^'‘’‚‛]+)", argument[len(bare) :])
    return bare + "".join(f'"{quotes}"' if quotes else f"'{rest}'" for quotes, rest in pieces)


def command_line(*arguments: str) -> str:
    return " ".join(map(quoted, arguments))
