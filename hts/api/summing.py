"""`hts.from_summing`."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hts.api.reading import read
from hts.data.demand import Demand
from hts.errors import InputError
from hts.options.declare import Frame
from hts.structure import ALL
from hts.structure.ids import ROOT
from hts.structure.summing import hierarchy_of


def from_summing(bottom: Frame, summing: Any, *, allow_negative: bool = False, week_ending: bool = False) -> Demand:
    """Demand from a frame of dates by bottom series, and a labelled 0/1 matrix of all series by bottom series.

    Dates and labels stand in the index or in the first column. `summing` is a dense or sparse frame, or
    hierarchicalforecast's sparse matrix. Each of its rows becomes a series, whose label `summary()` gives in the
    column `series`. The total and the bottom series are added if it has no rows for them.
    """
    matrix, labels, names = _labelled(summing)
    table = _as_pandas(bottom, "bottom", "dates by bottom series")
    if len(table.columns) and str(table.columns[0]) not in names and not _holds_dates(table.index):
        table = table.set_index(table.columns[0])
    columns = _distinct(table.columns, "columns of the bottom frame")
    if len(odd := columns.symmetric_difference(names)):
        has, lacks = "the bottom frame", "the summing matrix"
        has, lacks = (has, lacks) if odd[0] in columns else (lacks, has)
        raise InputError(f"'{odd[0]}' is a column of {has}, but not of {lacks}. Give both the same bottom series.")

    matrix, labels, notes = _completed(matrix, labels, names)
    hierarchy, rows = hierarchy_of(matrix, _distinct(labels, "rows of the summing matrix").to_numpy(object))
    order = columns.get_indexer(names[matrix[rows[hierarchy.bottom.rows]].indices])
    # Numbered headings keep their order, and none can be taken for a total or for another's misspelling.
    headings = [f"series {number:09d}" for number in range(len(order))]
    wide = table.iloc[:, order].set_axis(headings, axis=1).rename_axis("date").reset_index()
    try:
        demand = read(
            wide, date="date", wide="series *", keep_totals=True, allow_negative=allow_negative, week_ending=week_ending
        )
    except InputError as error:
        raise InputError(_renamed(str(error), headings, columns[order])) from None
    return replace(
        demand,
        hierarchy=hierarchy,
        labels=tuple(labels[rows]),
        notes=(*notes, *(_renamed(note, headings, columns[order]) for note in demand.notes)),
        options=replace(demand.options, structure=hierarchy.formula.text, wide=()),
    )


def _as_pandas(frame: Any, name: str, holds: str) -> pd.DataFrame:
    if not (isinstance(frame, pd.DataFrame) or hasattr(frame, "to_pandas")):
        raise InputError(
            f"{name} must be a labelled frame of {holds}, not {type(frame).__name__}. Use pandas.DataFrame, "
            "or pandas.DataFrame.sparse.from_spmatrix for a sparse matrix, with index and columns."
        )
    return frame if isinstance(frame, pd.DataFrame) else frame.to_pandas()


def _holds_dates(index: pd.Index) -> bool:
    return not pd.api.types.is_integer_dtype(index)


def _labelled(summing: Any) -> tuple[sparse.csr_array, pd.Index, pd.Index]:
    """The matrix, its rows' labels and its columns'."""
    if hasattr(summing, "row_labels"):
        matrix, labels, names = sparse.csr_array(summing.to_sparse()), summing.row_labels, summing.col_labels
    else:
        frame = _as_pandas(summing, "summing", "all series by bottom series")
        if len(frame.columns) and not pd.api.types.is_numeric_dtype(frame.dtypes.iloc[0]):
            frame = frame.set_index(frame.columns[0])
        if frame.empty or not all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
            raise InputError("The summing matrix must hold 0 and 1, with its labels in the index or the first column.")
        is_sparse = all(isinstance(kind, pd.SparseDtype) and kind.fill_value != 1 for kind in frame.dtypes)
        cells = _stored_cells(frame) if is_sparse else frame.to_numpy(float, na_value=np.nan)
        matrix, labels, names = sparse.csr_array(cells), frame.index, frame.columns
    labels, names = pd.Index(list(map(str, labels))), _distinct(names, "columns of the summing matrix")
    matrix = matrix.astype(float)
    matrix.eliminate_zeros()
    if len(wrong := np.flatnonzero((cells := matrix.tocoo()).data != 1)):
        row, column, value = labels[cells.row[wrong[0]]], names[cells.col[wrong[0]]], cells.data[wrong[0]]
        raise InputError(
            f"The summing matrix has {value:g} in row '{row}' and column '{column}'. It may hold only 0 and 1, "
            "since every series is a plain sum of bottom series."
        )
    if len(empty := labels[np.diff(matrix.indptr) == 0]):
        raise InputError(f"The row '{empty[0]}' of the summing matrix holds no bottom series. Leave it out.")
    return matrix, labels, names


def _stored_cells(frame: pd.DataFrame) -> sparse.csc_array:
    """What a sparse frame leaves out is zero, though pandas may show it as NaN."""
    columns = [column.array for _, column in frame.items()]
    values, rows = [each.sp_values for each in columns], [each.sp_index.indices for each in columns]
    starts = np.cumsum([0, *map(len, rows)])
    return sparse.csc_array((np.concatenate(values, dtype=float), np.concatenate(rows), starts), frame.shape)


def _distinct(labels: Any, what: str) -> pd.Index:
    names = pd.Index(list(map(str, labels)))
    if names.has_duplicates:
        raise InputError(f"Two {what} are labelled '{names[names.duplicated()][0]}'. Give each its own label.")
    if ALL in names:
        raise InputError(f"The label {ALL} marks a total in the results, so it cannot name a series. Rename it.")
    return names


def _completed(
    matrix: sparse.csr_array, labels: pd.Index, names: pd.Index
) -> tuple[sparse.csr_array, pd.Index, list[str]]:
    """With rows for the total and the bottom series, and a note of any that were added."""
    sizes, notes = np.diff(matrix.indptr), []
    if len(names.difference(names[matrix[sizes == 1].indices])) and not labels.isin(names).any():
        matrix, labels = sparse.vstack([matrix, sparse.eye_array(len(names))]), labels.append(names)
        notes.append("The summing matrix has no rows for the bottom series, so they were added.")
    elif len(lacking := names.difference(names[matrix[sizes == 1].indices])):
        raise InputError(f"The summing matrix has no row that holds '{lacking[0]}' alone. Add one.")
    if sizes.max() < len(names):
        matrix, labels = sparse.vstack([sparse.csr_array(np.ones((1, len(names)))), matrix]), labels.insert(0, ROOT)
        notes.append(f"The summing matrix has no row for the total, so it was added as '{ROOT}'.")
    return sparse.csr_array(matrix), labels, notes


def _renamed(message: str, headings: list[str], names: pd.Index) -> str:
    for heading, name in zip(headings, names, strict=True):
        message = message.replace(heading, name)
    return message
