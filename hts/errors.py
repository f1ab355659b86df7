"""The one error that means the input or the options are at fault, and the notes that warn."""

from collections.abc import Iterable
from difflib import get_close_matches

from hts.questions import Question


class InputError(ValueError):
    """Bad data or options. The message names the cause and the mend."""

    def __init__(self, *message: object, question: Question | None = None) -> None:
        super().__init__(*message)
        self.question = question


class OutOfDate(InputError):
    """Time has overtaken an input. A job on a schedule goes on without these `options`."""

    def __init__(self, message: str, *, options: Iterable[str] = (), periods_left: int = 0) -> None:
        """The input still serves for the first `periods_left` of the horizon."""
        super().__init__(message)
        self.options, self.periods_left = tuple(options), periods_left


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest valid one."""
    choices = list(valid)
    folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    hint = f" Did you mean '{folded[nearest[0]]}'?" if nearest else ""
    return InputError(f"Unknown {kind} '{name}'.{hint} Choose from: {', '.join(choices)}.")


def is_warning(note: str) -> bool:
    """Whether a note needs the user's attention."""
    return note.startswith("Warning:")
