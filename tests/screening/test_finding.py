import re
import shlex

import numpy as np
import pandas as pd
import pytest

import hts
from hts.api.check import check
from tests.panels import demand_of
from tests.screening.extracts import counts, extract, warnings
from tests.test_questions import as_powershell_reads


def test_warnings_lead_with_what_moves_most_and_the_slight_are_one_line():
    values = counts(900, 300, 100, periods=1200)
    values[0, [50, 170, 333]] = values[2, -2:] = values[1, -70:-40] = 0
    checked = check(demand_of(values))
    first, second, folded = checked.demand.notes
    assert first.startswith("Warning: site=s01")
    assert second.startswith("Warning: site=s02")
    assert folded.startswith("3 more problems in the data")
    # Two days of each memory, of 14 days and of 365.
    effect = (1 - np.exp(-2 / 14) + (1 - np.exp(-2 / 365)) / (1 - np.exp(-1200 / 365))) / 2
    assert checked.problems.query("site == 's02'")["effect"].item() == pytest.approx(effect, rel=0.05)
    assert "its recent level by about 7" in second or "its recent level by about 6.9" in second
    assert "the total's by about 0.5" in second
    assert len(checked.problems) == 5
    assert [each.warning for each in checked.doubts] == [first, second]


@pytest.mark.parametrize(
    ("days", "factor", "matters"),
    [([100], 0, False), ([100], 1000, True), ([-20], 0, True), (range(700, 900, 20), 0, True)],
    ids=["old and slight", "old and huge", "new and slight", "slight but many"],
)
def test_only_what_could_matter_is_a_warning(days, factor, matters):
    values = counts(900, 300, periods=1200)
    values[0, days] *= factor
    checked = check(demand_of(values))
    assert len(checked.problems) == len(days)
    assert bool(warnings(checked.demand)) == matters


def scaled(rows, factor, first, last="2025-06-29"):
    hit = (rows["site"] == "St Ann's") & rows["date"].between(first, last)
    return rows.assign(calls=np.where(hit, rows["calls"] * factor, rows["calls"]).astype(int))


ACCIDENTS = {
    "silence": lambda rows: scaled(rows, 0, "2025-06-27"),
    "closure": lambda rows: scaled(rows, 0, "2025-06-01"),
    "no rows": lambda rows: rows[rows["date"] != "2025-06-10"],
    "incomplete": lambda rows: scaled(rows, 0.3, "2025-06-29"),
    "impossible value": lambda rows: scaled(scaled(rows, 100, *["2025-06-03"] * 2), 100, *["2025-05-03"] * 2),
    "loaded twice": lambda rows: scaled(rows, 2, "2025-06-20"),
    "partial feed": lambda rows: scaled(rows, 0.2, "2025-06-02", "2025-06-09"),
    "backlog": lambda rows: scaled(scaled(rows, 0, "2025-06-02", "2025-06-04"), 4, *["2025-06-05"] * 2),
    "renamed": lambda rows: rows.assign(site=rows["site"].mask(scaled(rows, 0, "2025-06-20")["calls"] == 0, "Oak")),
}


@pytest.mark.parametrize("problem", ACCIDENTS)
def test_every_answer_settles_its_question(problem):
    rows = ACCIDENTS[problem](extract({"St Ann's": 200, "Birch": 300, "Elm": 400}))

    def checked(as_recorded=False, rename=("site:Elm=Fir",), **reading):
        return check(hts.read(rows, structure="site", rename=rename, **reading), as_recorded=as_recorded)

    before = checked()
    (question,) = before.doubts
    assert set(before.problems["problem"]) == {problem}
    assert [question.warning] == warnings(before.demand)
    assert question.answers
    assert "--" not in question.text
    for answer in question.answers:
        after = checked(**answer.options, disregard=pd.DataFrame(answer.disregard) if answer.disregard else None)
        assert not after.doubts
        assert "site=Fir" in map(after.demand.hierarchy.describe, range(after.demand.hierarchy.size))
        assert bool(warnings(after.demand)) == ("as_recorded" in answer.options)


def test_lost_hours_are_disregarded_as_hours():
    rows = extract({"Ash": 60, "Birch": 80}, 24 * 60, "h", "2025-06-29 23:00")
    rows.loc[(rows["site"] == "Ash") & rows["date"].between("2025-06-25 09:00", "2025-06-25 12:00"), "calls"] = 0
    (question,) = check(hts.read(rows, structure="site", freq="hour")).doubts
    told = hts.read(rows, structure="site", freq="hour", disregard=pd.DataFrame(question.answers[0].disregard))
    assert np.isnan(told.values).sum() == 4
    assert not check(told).doubts


@pytest.mark.parametrize(("problem", "option"), [("renamed", "rename"), ("incomplete", "until")])
def test_advice_runs_as_pasted_and_ends_its_warning(problem, option):
    rows = ACCIDENTS[problem](extract({"St Ann's": 200, "Birch": 300}))
    (warning,) = warnings(check(hts.read(rows, structure="site")).demand)
    pasted = re.search("Pass (.*?) to ", warning)[1]
    flag, value = shlex.split(pasted)
    assert as_powershell_reads(pasted) == [flag, value] == [f"--{option}", value]
    assert not warnings(check(hts.read(rows, structure="site", **{option: value})).demand)
