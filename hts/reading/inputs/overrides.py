"""A file of overrides, matched to the forecast's series and dates."""

from typing import Any

from hts.data.overrides import Overrides
from hts.data.spans import Periods
from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.inputs.rules import by_step, outside_note, read_rules, written_with_plus
from hts.reading.values.table import read_table
from hts.structure import Hierarchy

_TO_ADD = "To add to the forecast, give --scenario a file with a column add"


def read_overrides(
    source: Any,
    hierarchy: Hierarchy,
    periods: Periods,
    signed: bool,
    dialect: DialectOptions | None = None,
    standing: bool = False,
) -> Overrides | None:
    """A key that is blank or has no column is summed over. `end` extends a row over later dates. None if empty.

    A file that is `standing` serves week after week, so each row holds for whatever part of it is in this forecast.
    """
    table = read_table(source, "overrides", dialect, empty=True)
    if not len(table):
        return None
    table.find_keys(hierarchy.columns, "date", "end", "value", "percent")
    if table.find("add"):
        raise InputError(f"{table.name}: an override holds a mean at a value or a percent. {_TO_ADD}.")
    rules = read_rules(table, hierarchy, periods, ("value", "percent"))
    value, percent, dates = rules["value"], rules["percent"], periods.dates
    table.refuse(value.isna() == percent.isna(), "give either a value or a percent")
    table.refuse(written_with_plus(table, "value"), f"a value is the mean itself, so it takes no plus. {_TO_ADD}")
    span = f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
    table.refuse(~rules["dated" if standing else "on_a_date"], f"its date is not one of the forecast's, {span}")
    table.refuse(((value < 0) | (percent < -100)) & (not signed), "it would make demand negative")
    fault = "a value is for one period, so give its date a time, as in the text 2025-03-30 00:00"
    table.refuse(value.notna() & rules["whole_days"], fault)
    notes = (*table.notes, *outside_note(rules, span))
    return Overrides(table.name, table.sources, notes, by_step(rules[rules["stop"] > rules["start"]]))
