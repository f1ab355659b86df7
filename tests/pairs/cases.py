"""The table as cases. A case gives the label of each dimension that applies to its command."""

from functools import cache
from itertools import product

import numpy as np

from tests.pairs.commands import COMMANDS
from tests.pairs.covering import Space
from tests.pairs.setting import settings_of
from tests.pairs.table import DIMENSIONS, MEANINGLESS, REFUSED

SEED = 0
SETTINGS = {(name, each.label): each for name, values in DIMENSIONS.items() for each in settings_of(name, values)}
VALUES = [*SETTINGS, *((name, None) for name in DIMENSIONS)]
"""None stands for a dimension that the command does not take."""
NUMBER = {value: number for number, value in enumerate(VALUES)}


def pairs_of(rule):
    return list(product(*map(_values, rule[:2])))


def _values(side):
    name, _, labels = side.partition("=")
    values = [(name, label) for label in labels.split("|")] if labels else _own(name)
    assert values and set(values) <= SETTINGS.keys(), f"A rule names '{side}', which is not in the table."
    return values if labels else [value for value in values if value[1] != "off"]


def _own(name):
    return [value for value in SETTINGS if value[0] == name]


@cache
def _taken_by_commands():
    allowed = np.ones((len(VALUES), len(VALUES)), bool)
    for (command, run), name in product(COMMANDS.items(), DIMENSIONS):
        passed = {value: SETTINGS[value].keywords.keys() for value in _own(name)}
        applies = not any(passed.values()) or any(each and each <= run.options for each in passed.values())
        row = allowed[NUMBER["command", command]]
        row[NUMBER[name, None]] = not applies
        for value, keywords in passed.items():
            row[NUMBER[value]] = applies and keywords <= run.options
    allowed[NUMBER["command", None]] = False
    return allowed & allowed.T


def space(rules=(*REFUSED, *MEANINGLESS)):
    allowed = _taken_by_commands().copy()
    for one, other in (pair for rule in rules for pair in pairs_of(rule)):
        allowed[NUMBER[one], NUMBER[other]] = allowed[NUMBER[other], NUMBER[one]] = False
    return Space([list(DIMENSIONS).index(name) for name, _ in VALUES], allowed)


@cache
def cases():
    real = np.array([label is not None for _, label in VALUES])
    return [_case(numbers) for numbers in space().cover(np.outer(real, real), SEED)]


def plainest_case(pair):
    """The case with a refused pair, and as little else as it can have. It breaks another refusal only if it must."""
    others = [rule for rule in REFUSED if pair not in pairs_of(rule)]
    numbers = [NUMBER[value] for value in pair]
    return _case(space([*others, *MEANINGLESS]).complete(numbers) or space(MEANINGLESS).complete(numbers))


def _case(numbers):
    return {name: label for name, label in (VALUES[number] for number in numbers) if label is not None}


def share(part, of):
    """Every so many cases, by a name for pytest, so that several files can run side by side."""
    return {f"{n}-{case['command']}-{case['period']}": case for n, case in enumerate(cases()) if n % of == part}


def settings(case):
    return [SETTINGS[value] for value in case.items()]
