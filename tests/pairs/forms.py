"""One frame as each kind of input."""

import datetime as dt
from itertools import count

import numpy as np
import pandas as pd
import polars as pl
import xlsxwriter

_numbers = count()


def in_zone(clock, zone):
    return clock.tz_localize(zone, ambiguous=np.ones(len(clock), bool), nonexistent="shift_forward")


def write(s, frame, name, titled=False):
    path, form = s.folder / f"{name}-{next(_numbers)}", s["form"]
    if s["dialect"]:
        frame = frame.apply(_continental)
    if form == "pandas":
        return frame
    if form == "polars":
        return pl.from_pandas(frame)
    if form == "parquet":
        frame.to_parquet(path := path.with_suffix(".parquet"), index=False)
    elif form == "csv":
        text = "Jobs, žádosti\nMade up\n" * bool(titled) + frame.to_csv(index=False, sep=";" if s["dialect"] else ",")
        (path := path.with_suffix(".csv")).write_text(text, "cp1250" if s["dialect"] else "utf-8")
    else:
        _write_workbook(frame, path := path.with_suffix(".xlsx"), titled)
    return path


def _continental(column):
    """Text with the day first, and decimal commas."""
    if column.dtype.kind == "f":
        return column.astype(str).str.replace(".", ",").where(column.notna())
    if column.dtype.kind == "M" and column.dt.tz is None:
        timed = (column.dropna() != column.dropna().dt.normalize()).any()
        return column.dt.strftime("%d/%m/%Y %H:%M:%S" if timed else "%d/%m/%Y")
    return column


def _write_workbook(frame, path, titled):
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        if titled:
            book.add_worksheet("Notes").write_column(0, 0, ["About", "These figures are made up"])
        sheet, top = book.add_worksheet("Data"), 2 * bool(titled)
        sheet.write_column(0, 0, ["Jobs", "Made up"][:top])
        sheet.write_row(top, 0, frame.columns)
        dated = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for place, (_, column) in enumerate(frame.items()):
            # A cell cannot hold an offset, except as text.
            column = column.astype(str) if isinstance(column.dtype, pd.DatetimeTZDtype) else column
            cells = column.astype(object).where(column.notna(), None).tolist()
            style = dated if any(isinstance(cell, dt.date) for cell in cells[:9]) else None
            sheet.write_column(top + 1, place, cells, style)
