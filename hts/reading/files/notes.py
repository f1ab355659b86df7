"""Notes that carry their options as data. They are text, so they travel with all other notes and print as those do."""

from dataclasses import replace
from typing import Any

from hts.options.declare import flag
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question, quoted

_OUR_WORDS = {"freq", "values_per", "week_start", "suppressed"}


class Guess(str):
    """Of something that the file left open."""

    options: dict[str, Any]
    """Those that would say the same outright."""


class Doubt(str):
    """A warning that an answer would settle."""

    question: Question


def guess(note: str, **options: Any) -> Guess:
    guessed = Guess(note)
    guessed.options = options
    return guessed


def doubt(warning: str, question: Question) -> Doubt:
    doubted = Doubt(f"Warning: {warning}")
    doubted.question = replace(question, warning=f"Warning: {warning}")
    return doubted


def accepting(label: str, kind: str, options: ReadOptions) -> Answer:
    """The answer that the file is rightly read as it is."""
    return Answer(label, {"accept": [*options.accept, kind]})


def reworded(note: str, text: str) -> str:
    """`text`, with whatever the `note` carries."""
    if isinstance(note, Doubt):
        return doubt(text.removeprefix("Warning: "), note.question)
    return guess(text, **note.options) if isinstance(note, Guess) else text


def flags(**options: Any) -> str:
    """As they are typed at a shell. A file's own words always have quotes, which show where they end."""
    typed = []
    for name, value in options.items():
        word = quoted(str(value))
        typed += [flag(name)] + [f"'{word}'" if word == value and name not in _OUR_WORDS else word] * (
            value is not True
        )
    return " ".join(typed)
