"""The structure formula: `/` nests, `*` crosses, `/` binds tighter, and brackets group."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from hts.errors import InputError

MAX_COLUMNS = 12
MAX_LEVELS = 512
MAX_BRACKET_DEPTH = 20

_TOKEN = re.compile(r"`[^`]+`|[/*()`]|[^/*()`]+")
_OPERATORS = ("/", "*", "(", ")", "`")


class Grouping(NamedTuple):
    """One level: its name and the columns that it keeps apart."""

    name: str
    columns: tuple[str, ...]
    crossed: bool = False


@dataclass(frozen=True)
class Formula:
    """The levels that a formula implies, from the total to the bottom."""

    groupings: tuple[Grouping, ...] = (Grouping("total", ()),)
    nestings: tuple[tuple[tuple[str, ...], str], ...] = ()
    """Pairs of parent columns and the column nested under them."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.groupings[-1].columns

    @property
    def text(self) -> str | None:
        return self.groupings[-1].name if self.columns else None


def parse_formula(text: str | None) -> Formula:
    """No formula means one series. A column name that holds an operator goes in backticks."""
    if text is None or not text.strip():
        return Formula()
    return _Parser(text).parse()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [token.strip() for token in reversed(_TOKEN.findall(text)) if token.strip()]
        self.seen: list[str] = []

    def parse(self) -> Formula:
        formula = self.crossing(depth=0)
        if self.tokens:
            raise self.error(f"has an unexpected '{self.tokens[-1]}'")
        return formula

    def crossing(self, depth: int) -> Formula:
        formula = self.nesting(depth)
        while self.take("*"):
            formula = _cross(formula, self.nesting(depth))
            if len(formula.groupings) > MAX_LEVELS:
                raise self.error(f"makes more than {MAX_LEVELS} levels; cross fewer columns")
        return formula

    def nesting(self, depth: int) -> Formula:
        formula = self.term(depth)
        while self.take("/"):
            formula = _nest(formula, self.term(depth))
        return formula

    def term(self, depth: int) -> Formula:
        if self.take("("):
            if depth == MAX_BRACKET_DEPTH:
                raise self.error(f"has brackets more than {MAX_BRACKET_DEPTH} deep")
            formula = self.crossing(depth + 1)
            if not self.take(")"):
                raise self.error("lacks a closing bracket")
            return formula
        if not self.tokens or self.tokens[-1] in _OPERATORS:
            place = f"before '{self.tokens[-1]}'" if self.tokens else "at its end"
            raise self.error(f"lacks a column name {place}")
        written = self.tokens.pop()
        column = written.strip("`")
        if column in self.seen:
            raise self.error(f"names '{column}' twice")
        self.seen.append(column)
        if len(self.seen) > MAX_COLUMNS:
            raise self.error(f"names more than {MAX_COLUMNS} columns")
        return Formula((*Formula().groupings, Grouping(written, (column,))))

    def take(self, operator: str) -> bool:
        found = bool(self.tokens) and self.tokens[-1] == operator
        if found:
            self.tokens.pop()
        return found

    def error(self, fault: str) -> InputError:
        return InputError(
            f"The structure '{self.text[:200]}' {fault}. Join column names with / to nest and * to cross, "
            "as in --structure 'control/health_board*priority'."
        )


def _cross(left: Formula, right: Formula) -> Formula:
    def joined(first: Grouping, second: Grouping) -> Grouping:
        if not (first.columns and second.columns):
            return first if first.columns else second
        return Grouping(f"{first.name}*{second.name}", first.columns + second.columns, crossed=True)

    groupings = tuple(joined(first, second) for second in right.groupings for first in left.groupings)
    return Formula(groupings, left.nestings + right.nestings)


def _nest(parent: Formula, child: Formula) -> Formula:
    def bracketed(grouping: Grouping) -> str:
        return f"({grouping.name})" if grouping.crossed else grouping.name

    top = parent.groupings[-1]
    nested = tuple(
        Grouping(f"{bracketed(top)}/{bracketed(grouping)}", top.columns + grouping.columns)
        for grouping in child.groupings[1:]
    )
    nestings = ((top.columns, child.columns[0]),)
    return Formula(parent.groupings + nested, parent.nestings + nestings + child.nestings)
