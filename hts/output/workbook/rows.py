"""Fill a workbook's long sheets. XlsxWriter lays them out, but writes cells too slowly for a large forecast."""

import html
import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.output.cells import encoded, gathered, wrapped

_STRINGS = "xl/sharedStrings.xml"
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_ROWS_AT_ONCE = 32768


def fill_sheets(outline: bytes, tables: Mapping[int, pd.DataFrame], path: Path) -> None:
    """Write `outline` to `path`, with each numbered sheet's second row replaced by a table.

    That row's cells give their styles to the columns. Labels are shared strings, and so never formulas.
    """
    with (
        zipfile.ZipFile(io.BytesIO(outline)) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        strings = source.read(_STRINGS).decode()
        labels = pd.Index(
            [
                label
                for table in tables.values()
                for name in table.select_dtypes("category")
                for label in table[name].cat.categories
            ]
        ).unique()
        sheets = {f"xl/worksheets/sheet{number}.xml": table for number, table in tables.items()}
        for name in source.namelist():
            if name == _STRINGS:
                added = "".join(f'<si><t xml:space="preserve">{_xml_text(label)}</t></si>' for label in labels)
                book.writestr(
                    name,
                    re.sub(r' (?:count|uniqueCount)="\d+"', "", strings, count=2).replace("</sst>", added + "</sst>"),
                )
            elif name in sheets:
                table = sheets[name]
                before, model, after = re.split(r'(<row r="2".*?</row>)', source.read(name).decode())
                styles = re.findall(r'<c r="\w+"( s="\d+")?', model)
                with book.open(name, "w") as sheet:
                    sheet.write(re.sub(r'(<dimension ref="A1:[A-Z]+)2', rf"\g<1>{len(table) + 1}", before).encode())
                    for start in range(0, len(table), _ROWS_AT_ONCE):
                        sheet.write(_rows(table[start : start + _ROWS_AT_ONCE], styles, labels, strings.count("<si>")))
                    sheet.write(after.encode())
            else:
                book.writestr(name, source.read(name))


def _rows(table: pd.DataFrame, styles: list[str], labels: pd.Index, first_label: int) -> pa.Buffer:
    codes, texts = [], []
    for at, ((_, column), style) in enumerate(zip(table.items(), styles, strict=True)):
        if isinstance(column.dtype, pd.CategoricalDtype):
            values, style = first_label + labels.get_indexer(column.cat.categories)[column.cat.codes], style + ' t="s"'
        elif pd.api.types.is_datetime64_dtype(column):
            values = (column.to_numpy() - _EXCEL_EPOCH) / np.timedelta64(1, "D")
        else:
            values = column.to_numpy()
        values = values.astype(np.int64) if (values == np.round(values)).all() else values
        own, distinct = encoded(pa.array(values, from_pandas=True))
        start, end = "<row>" * (at == 0), "</row>" * (at == len(styles) - 1)
        codes.append(own)
        texts.append(wrapped(f"{start}<c{style}><v>", distinct, f"</v></c>{end}", f"{start}<c/>{end}"))
    return gathered(codes, texts)


def _xml_text(label: str) -> str:
    """XML has no control characters, so Excel writes them as _xHHHH_, and guards text that looks so."""
    guarded = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", html.escape(label, quote=False))
    return re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", lambda match: f"_x{ord(match[0]):04X}_", guarded)
