"""What a workbook shows and calamine does not give: cells that hold an error, and those formatted as percentages."""

import io
import re
import zipfile
from typing import NamedTuple
from xml.etree import ElementTree

_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+\d+)")'
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*(?<!/)>.*?v>(#[^<]*)<', re.DOTALL)
_UNCALCULATED = re.compile(_CELL + rb'(?![^>]*\bt="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_BUILT_IN_PERCENTAGES = {"9", "10"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')


class Formats(NamedTuple):
    broken: list[str]
    """Such as `B6 (#REF!)`. Calamine gives errors, and formulas never calculated, as blanks."""
    percentages: set[tuple[int, int]]
    """Their rows and columns, from 0. The old binary format cannot be looked into."""


def read_formats(data: bytes, sheet: int) -> Formats:
    if not data.startswith(b"PK"):
        return Formats([], set())
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.namelist()
        if "content.xml" in members:
            return Formats([], _open_document_percentages(archive.read("content.xml"), sheet))
        if "xl/workbook.xml" not in members:
            return Formats([], set())
        entry = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")[sheet]
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        xml = archive.read("xl/" + target.removeprefix("/").removeprefix("xl/"))
        styles = _percent_styles(archive.read("xl/styles.xml")) if "xl/styles.xml" in members else []
    errors = [f"{cell.decode()} ({error.decode()})" for cell, error in (_ERROR.findall(xml) if b't="e"' in xml else [])]
    formulas = _UNCALCULATED.findall(xml) if b"<f>" in xml else []
    styled = re.findall(_CELL + rb'[^>]*\bs="(?:%b)"' % "|".join(styles).encode(), xml) if styles else []
    return Formats(
        errors + [f"{cell.decode()} (a formula that was never calculated)" for cell in formulas],
        {_position(cell.decode()) for cell in styled},
    )


def _percent_styles(xml: bytes) -> list[str]:
    """The numbers of the styles that show a hundred times the value. A quoted % is only a letter."""
    root = ElementTree.fromstring(xml)
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in root.findall("{*}numFmts/{*}numFmt")}
    percent = _BUILT_IN_PERCENTAGES | {number for number, code in codes.items() if "%" in _LITERAL.sub("", code)}
    return [str(at) for at, style in enumerate(root.findall("{*}cellXfs/{*}xf")) if style.get("numFmtId") in percent]


def _position(cell: str) -> tuple[int, int]:
    letters = cell.rstrip("0123456789")
    column = sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
    return int(cell[len(letters) :]) - 1, column - 1


def _open_document_percentages(xml: bytes, sheet: int) -> set[tuple[int, int]]:
    def attribute(element: ElementTree.Element, name: str) -> str:
        return next((value for key, value in element.items() if key.endswith(f"}}{name}")), "1")

    found, top = set[tuple[int, int]](), 0
    rows = (
        ElementTree.fromstring(xml).findall(".//{*}table")[sheet].findall(".//{*}table-row")
        if b"percentage" in xml
        else []
    )
    for row in rows:
        height, left = int(attribute(row, "number-rows-repeated")), 0
        for cell in row:
            width = int(attribute(cell, "number-columns-repeated"))
            if attribute(cell, "value-type") == "percentage":
                found |= {(top + down, left + across) for down in range(height) for across in range(width)}
            left += width
        top += height
    return found
