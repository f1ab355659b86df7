import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS, incidents


@pytest.mark.parametrize("structure", [None, "priority"])
def test_a_table_of_counts_gets_its_keys_nested_and_crossed(structure):
    rows = pd.MultiIndex.from_product([DAYS, range(6), ["Red", "Green"]], names=["date", "site", "priority"]).to_frame(
        False
    )
    rng = np.random.default_rng(0)
    rows = rows.assign(region=np.where(rows["site"] < 4, "North", "South"), code="S" + rows["site"].astype(str))
    rows = rows.assign(
        site=rows["site"].map(dict(enumerate(["Ash", "Birch", "Cedar", "Dale", "Elm", "Fir"]))),
        weekday=rows["date"].dt.day_name(),
    )
    rows = rows.assign(status=rng.choice(["final", "early"], len(rows)), calls=rng.poisson(30, len(rows)))
    proposal = hts.read(rows, structure=structure).proposal
    assert (proposal.structure, proposal.others) == ("region/site*priority", ("code", "status"))
    assert proposal.series == hts.read(rows, structure=proposal.structure).hierarchy.size == 27


@pytest.mark.parametrize("structure", [None, "Area"])
def test_a_log_gets_no_identifier_free_text_or_part_of_the_date(structure):
    log, rng = incidents(3000, 60), np.random.default_rng(1)
    when = log["Received"].dt
    log = log.assign(
        Priority=rng.integers(1, 4, 3000),
        Street=[f"Street {number}" for number in rng.integers(150, size=3000)],
        Remarks=[f"Caller said {number}" for number in rng.integers(9000, size=3000)],
        Wochentag=when.day_name(),
        Watch=np.where(when.hour.between(7, 18), "Early", "Late"),
        Minutes=rng.integers(20, 90, 3000),
    )
    proposal = hts.read(log, count_rows=True, structure=structure).proposal
    assert (proposal.structure, proposal.series, proposal.others) == ("Area*Priority", 12, ("Street",))


def test_the_welsh_file(shared_data):
    proposal = hts.read(shared_data / "wales/incidents.csv.gz").proposal
    assert (proposal.structure, proposal.series) == ("control/health_board*priority*nature", 1530)
