"""The column `periods`: a row that is the sum of that many periods from its date."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.reading.values.table import Table


def read_orders(table: Table, column: str) -> np.ndarray:
    orders = table.numbers(column)
    whole = (orders >= 1) & (orders < 1e6) & (orders == np.floor(orders))
    table.refuse(~whole, f"'{column}' must be a whole number of periods. Write 1 for a single one")
    if not (orders == 1).any():
        raise InputError(f"{table.name} has no row with {column} = 1. Count '{column}' in the finest periods given.")
    return orders.astype(int)


def write_date(date: pd.Timestamp) -> str:
    return Frequency("day" if date == date.normalize() else "hour").say(date)


@dataclass(frozen=True)
class Grid:
    """Evenly spaced dates: so many months apart, or so many seconds."""

    by_month: bool
    step: int

    @classmethod
    def of(cls, dates: pd.DatetimeIndex) -> "Grid":
        """From two or more sorted dates."""
        monthly = dates.is_month_end.all() or (dates.day == dates.day[0]).all()
        by_month = bool(monthly and np.diff(dates).min() >= np.timedelta64(28, "D"))
        return cls(by_month, int(np.diff(cls(by_month, 1).counted(dates)).min()))

    def counted(self, dates: pd.DatetimeIndex) -> np.ndarray:
        return np.asarray(12 * dates.year + dates.month) if self.by_month else dates.as_unit("s").asi8

    def blocks(self, table: Table, dates: pd.DatetimeIndex, orders: np.ndarray, start: pd.Timestamp) -> np.ndarray:
        """Each row's place among the blocks of its order, which run end to end from `start`."""
        block, rest = np.divmod(self.counted(dates) - self.counted(pd.DatetimeIndex([start])), self.step * orders)
        if rest.any():
            row = int(np.argmax(rest != 0))
            raise InputError(
                f"{table.place(row)}: a row of {orders[row]} periods cannot start on {write_date(dates[row])}. Rows of "
                f"each length must run end to end, in step with {write_date(start)}. Date each by its first period."
            )
        return block
