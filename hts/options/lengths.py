"""An option that is a length of time."""

import re
from numbers import Integral

from hts.errors import InputError
from hts.options.declare import Option, flag

UNIT_HOURS = {"h": 1, "d": 24, "w": 168}
_WRITTEN = re.compile(r"(-?\d+) ?(?:(h)(?:ours?)?|(d)(?:ays?)?|(w)(?:eeks?)?)?")


Length = Option[int | str, int | str | None]


class Periods(Length):
    """A number of periods, or of hours, days or weeks, which it holds as `48h`, `28d` or `12w`."""

    def checked(self, given: int | str | None) -> int | str | None:
        if given is None:
            return self.default
        found = _WRITTEN.fullmatch(str(given).strip().lower()) if isinstance(given, str | Integral) else None
        if found is None:
            raise InputError(
                f"{flag(self.name)} takes a whole number of periods, or a span such as 48h, 28d or 12w, not {given!r}."
            )
        number, unit = int(found[1]), found[2] or found[3] or found[4]
        if number < 1:
            raise InputError(f"{flag(self.name)} takes at least 1, not {given!r}.")
        return f"{number}{unit}" if unit else number
