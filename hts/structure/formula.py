"""The structure formula: `/` nests, `*` crosses and `+` adds levels. They bind in that order, and brackets group."""

import re
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from hts.errors import InputError

MAX_COLUMNS = 12
MAX_LEVELS = 512
MAX_BRACKET_DEPTH = 20

_TOKEN = re.compile(r"`[^`]+`|[/*()`]|[^/*()`]+")
_OPERATORS = ("/", "*", "+", "(", ")", "`")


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
    written: str | None = None
    """Its text, where the bottom level's name would stand for more levels than it has."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.groupings[-1].columns

    @property
    def text(self) -> str | None:
        return self.written or (self.groupings[-1].name if self.columns else None)

    def keeping(self, names: Container[str]) -> "Formula":
        """With only the levels of these names, which include the total and the bottom."""
        return replace(self, groupings=tuple(each for each in self.groupings if each.name in names))


def parse_formula(text: str | None, is_column: Callable[[str], object] = lambda name: False) -> Formula:
    """No formula means one series. A name that holds an operator goes in backticks; with `+`, `is_column` will do."""
    if text is None or not text.strip():
        return Formula()
    return _Parser(text, is_column).parse()


def _tokens(text: str, is_column: Callable[[str], object]) -> Iterator[str]:
    """A `+` is part of a name if a column has that name, as `A+E` may, or if it can only be the end of one: `65+`."""
    for token in _TOKEN.finditer(text):
        pieces = [token[0]] if token[0].startswith("`") else token[0].split("+")
        while pieces:
            names = ["+".join(pieces[:count]).strip() for count in range(1, min(len(pieces), MAX_COLUMNS) + 1)]
            count = max((count for count, name in enumerate(names[1:], 2) if is_column(name)), default=1)
            if pieces[1:] == [""] and names[0] and not is_column(names[0]) and text[token.end() :][:1] in "/*)":
                count = 2
            yield names[count - 1]
            if pieces := pieces[count:]:
                yield "+"


class _Parser:
    def __init__(self, text: str, is_column: Callable[[str], object]) -> None:
        self.text = text
        self.tokens = [token for token in _tokens(text, is_column) if token][::-1]

    def parse(self) -> Formula:
        written = "".join(" + " if token == "+" else token for token in self.tokens[::-1])
        adds, formula = "+" in self.tokens, self.adding(depth=0)
        if self.tokens:
            raise self.error(f"has an unexpected '{self.tokens[-1]}'")
        return replace(formula, written=written) if adds else formula

    def adding(self, depth: int) -> Formula:
        terms = [self.crossing(depth)]
        while self.take("+"):
            terms.append(self.crossing(depth))
        return self.bounded(_add(terms)) if len(terms) > 1 else terms[0]

    def crossing(self, depth: int) -> Formula:
        formula = self.nesting(depth)
        while self.take("*"):
            formula = self.bounded(_cross(formula, self.nesting(depth)))
        return formula

    def nesting(self, depth: int) -> Formula:
        formula = self.term(depth)
        while self.take("/"):
            formula = self.bounded(_nest(formula, self.term(depth)))
        return formula

    def term(self, depth: int) -> Formula:
        if self.take("("):
            if depth == MAX_BRACKET_DEPTH:
                raise self.error(f"has brackets more than {MAX_BRACKET_DEPTH} deep")
            formula = self.adding(depth + 1)
            if not self.take(")"):
                raise self.error("lacks a closing bracket")
            return formula
        if not self.tokens or self.tokens[-1] in _OPERATORS:
            place = f"before '{self.tokens[-1]}'" if self.tokens else "at its end"
            raise self.error(f"lacks a column name {place}")
        written = self.tokens.pop()
        return Formula((*Formula().groupings, Grouping(written, (written.strip("`"),))))

    def bounded(self, formula: Formula) -> Formula:
        if twice := [column for column in formula.columns if formula.columns.count(column) > 1]:
            raise self.error(f"names '{twice[0]}' twice")
        if len(formula.columns) > MAX_COLUMNS:
            raise self.error(f"names more than {MAX_COLUMNS} columns")
        if len(formula.groupings) > MAX_LEVELS:
            raise self.error(f"makes more than {MAX_LEVELS} levels; cross fewer columns")
        return formula

    def take(self, operator: str) -> bool:
        found = bool(self.tokens) and self.tokens[-1] == operator
        if found:
            self.tokens.pop()
        return found

    def error(self, fault: str) -> InputError:
        return InputError(
            f"The structure '{self.text[:200]}' {fault}. Join column names with / to nest, * to cross and + to add "
            "levels, as in --structure 'control/health_board*priority'."
        )


def _add(terms: list[Formula]) -> Formula:
    """Each level of any term, once, and then the one that keeps all of their columns apart."""
    levels: dict[frozenset[str], Grouping] = {}
    bottom = terms[0].groupings[-1]
    for term in terms:
        for grouping in term.groupings:
            levels.setdefault(frozenset(grouping.columns), grouping)
        own = term.groupings[-1]
        if new := tuple(column for column in own.columns if column not in bottom.columns):
            name = own.name if new == own.columns else "*".join(map(_quoted, new))
            bottom = Grouping(f"{bottom.name}*{name}", bottom.columns + new, crossed=True)
    bottom = levels.pop(frozenset(bottom.columns), bottom)
    nestings = dict.fromkeys(nesting for term in terms for nesting in term.nestings)
    return Formula((*levels.values(), bottom), tuple(nestings))


def _quoted(column: str) -> str:
    return f"`{column}`" if any(sign in column for sign in _OPERATORS) else column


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
