import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS, keys_of, sites

AREAS = pd.DataFrame({"Site": ["york", "Hull", "Leeds", "Ripon"], "area": ["East", "East", "West", "West"]})


def test_a_lookup_adds_keys_to_long_and_wide_files(parts):
    with_total = {**parts, "Total": sum(parts.values())}
    for frame, options in ((sites(**with_total), {}), (pd.DataFrame({"date": DAYS, **with_total}), {"wide": "*"})):
        demand = hts.read(frame, structure="area/site", lookup=AREAS, **options)
        assert keys_of(demand) == [["East", "Hull"], ["East", "York"], ["West", "Leeds"]]
        east = hts.read(frame, structure="area", lookup=AREAS, where="area=East", **options)
        assert east.values.tolist() == [(parts["York"] + parts["Hull"]).tolist()]
    assert "the lookup frame" in demand.sources


@pytest.mark.parametrize(
    ("lookup", "options", "message"),
    [
        (AREAS[2:], {}, "lacks the Site 'Hull', 'York'"),
        (AREAS[1:], {"where": "area=East"}, "lacks the Site 'York'"),
        (pd.concat([AREAS, AREAS[1:2].assign(area="West")]), {}, "row 5 gives 'Hull' for the second time"),
        (AREAS.rename(columns={"Site": "station"}), {}, "shares no column"),
    ],
)
def test_a_label_that_it_lacks_or_gives_twice_is_named(parts, lookup, options, message):
    with pytest.raises(hts.InputError, match=message):
        hts.read(sites(**parts), structure="area/site", lookup=lookup, **options)


def test_an_excluded_label_need_not_be_listed(parts):
    assert len(hts.read(sites(**parts), structure="area/site", lookup=AREAS[1:], exclude="site=York").values) == 2
