import numpy as np
import pytest

import hts
from tests.panels import service
from tests.reading.samples import sites


@pytest.mark.parametrize("label", ["All", " TOTAL", "<aggregated>", "All sites"])
@pytest.mark.parametrize("structure", ["site", None])
def test_confirmed_totals_are_set_aside_in_any_column(parts, label, structure):
    demand = hts.read(sites(**parts, **{label: sum(parts.values())}), structure=structure)
    assert demand.values.sum() == sum(parts.values()).sum()
    assert demand.account["rows_set_aside"] == 56
    assert any("repeats the sum" in note for note in demand.notes)


def test_a_table_with_every_subtotal_reads_as_its_details():
    original = service(30)
    again = hts.read(original.to_frame(), structure="region/site*kind")
    np.testing.assert_array_equal(again.values, original.values)


def test_a_total_that_the_numbers_do_not_confirm_is_asked_about(parts):
    frame = sites(**parts, Total=sum(parts.values()) + 9)
    with pytest.raises(hts.InputError, match=r"--exclude 'site=Total'.*--keep-totals"):
        hts.read(frame, structure="site")
    assert hts.read(frame, structure="site", keep_totals=True).hierarchy.bottom.size == 4
    assert hts.read(frame, structure="site", exclude="site=Total").hierarchy.bottom.size == 3


def test_an_ordinary_name_is_kept_and_warned_of_only_if_it_is_nearly_the_sum(parts):
    assert not any("Warning" in note for note in hts.read(sites(**parts, **{"All Saints": 5}), structure="site").notes)
    demand = hts.read(sites(**parts, Yorkshire=sum(parts.values()) + 1), structure="site")
    assert demand.hierarchy.bottom.size == 4
    assert any(note.startswith("Warning: site=Yorkshire is") for note in demand.notes)
