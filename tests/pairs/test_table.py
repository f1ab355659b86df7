import re
from itertools import combinations, product

import numpy as np
import pytest

import hts
from hts.cli import app
from hts.options import requests
from hts.options.declare import Options
from tests.pairs.cases import NUMBER, SETTINGS, cases, pairs_of, plainest_case, share, space
from tests.pairs.commands import COMMANDS, options_of
from tests.pairs.covering import Space
from tests.pairs.properties import run, service_of
from tests.pairs.table import ALTER_NO_RESULT, MEANINGLESS, REFUSED

REFUSALS = [(pair, rule[2]) for rule in REFUSED for pair in pairs_of(rule)]


def test_every_option_has_a_place():
    asked = [each for each in vars(requests).values() if isinstance(each, type) and issubclass(each, Options)]
    declared = options_of(*asked)
    placed = {name for setting in SETTINGS.values() for name in setting.keywords}
    assert declared - placed == ALTER_NO_RESULT.keys(), "Give each new option a line in tests/pairs/table.py."
    assert placed <= set().union(*(command.options for command in COMMANDS.values()))


def test_every_command_has_a_place():
    offered = {each.name or each.callback.__name__ for each in app.registered_commands}
    # The demo reads nothing, and the report only draws a stored run again.
    assert offered - {"app", "demo", "report"} == COMMANDS.keys() == {case["command"] for case in cases()}


def test_every_pair_that_can_run_is_in_a_case_and_no_other_is():
    shared = [case for part in range(4) for case in share(part, of=4).values()]
    covered = {frozenset(pair) for case in shared for pair in combinations(case.items(), 2)}
    ruled_out = {frozenset(pair) for rule in (*REFUSED, *MEANINGLESS) for pair in pairs_of(rule)}
    assert not covered & ruled_out
    assert {value for pair in covered for value in pair} == SETTINGS.keys()
    possible = space().possible()
    for one, other in combinations(SETTINGS, 2):
        assert (frozenset((one, other)) in covered) == possible[NUMBER[one], NUMBER[other]], (one, other)


@pytest.mark.parametrize("seed", range(5))
def test_the_cover_has_the_pairs_that_listing_every_case_finds(seed):
    owner = np.repeat(range(5), 3)
    allowed = np.random.default_rng(seed).random((15, 15)) > 0.05
    allowed = allowed & allowed.T | np.eye(15, dtype=bool)
    every = [case for case in product(*np.arange(15).reshape(5, 3).tolist()) if allowed[np.ix_(case, case)].all()]
    cover = Space(owner, allowed).cover(np.ones_like(allowed), seed)
    assert set(map(tuple, cover)) <= set(every)
    assert len(cover) < 20
    found, listed = ({pair for case in each for pair in combinations(case, 2)} for each in (cover, every))
    assert found == listed


@pytest.mark.parametrize(("pair", "reason"), REFUSALS, ids=["-".join((*a, *b)) for (a, b), _ in REFUSALS])
def test_a_refused_pair_is_refused_with_its_reason(pair, reason, tmp_path):
    with pytest.raises(hts.InputError, match=re.escape(reason)):
        run(service_of(plainest_case(pair), tmp_path))
