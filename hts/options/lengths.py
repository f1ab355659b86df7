"""Options that are a length of time, or a month of the year."""

import re
from numbers import Integral

from hts.errors import InputError
from hts.options.declare import Option, flag

UNIT_HOURS = {"h": 1, "d": 24, "w": 168}
_WRITTEN = re.compile(r"(-?\d+) ?(?:(h)(?:ours?)?|(d)(?:ays?)?|(w)(?:eeks?)?|(m)(?:onths?)?|(y)(?:ears?)?)?")


Length = Option[int | str, int | str | None]


class Periods(Length):
    """A number of periods, or of hours, days, weeks or months, which it holds as `48h`, `28d`, `12w` or `18m`."""

    def checked(self, given: int | str | None) -> int | str | None:
        if given is None:
            return self.default
        found = _WRITTEN.fullmatch(str(given).strip().lower()) if isinstance(given, str | Integral) else None
        if found is None:
            raise InputError(
                f"{flag(self.name)} takes a whole number of periods, or a span such as 48h, 28d, 12w or 18m, "
                f"not {given!r}."
            )
        number, unit = int(found[1]), "".join(filter(None, found.groups()[1:]))
        if number < 1:
            raise InputError(f"{flag(self.name)} takes at least 1, not {given!r}.")
        return f"{12 * number}m" if unit == "y" else f"{number}{unit}" if unit else number


MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
Month = Option[int | str, int]


class MonthOfYear(Month):
    """Given by number or by name, and held as its number."""

    def checked(self, given: int | str | None) -> int:
        text = str(self.default if given is None else given).strip().lower()
        for number, name in enumerate(MONTHS, 1):
            if text.lstrip("0") == str(number) or (len(text) >= 3 and name.lower().startswith(text)):
                return number
        raise InputError(f"{flag(self.name)} takes a month, such as April or 4, not {given!r}.")
