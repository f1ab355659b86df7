import pandas as pd
import pytest

from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.inputs.priorities import read_priorities
from tests.panels import crossed


def priorities_of(**columns):
    return read_priorities(pd.DataFrame(columns), crossed(sites=1, kinds=3), DialectOptions(), 10.0, 0.9)


def test_rows_give_the_order_and_blanks_take_the_general_target():
    found = priorities_of(kind=["K2", "k0", "k1"], wait_minutes=[0, None, 60])
    assert (found.labels, list(found.rank)) == (("k2", "k0", "k1"), [1, 2, 0])
    assert (list(found.wait_minutes), list(found.service_level)) == ([0, 10, 60], [0.9] * 3)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"kind": ["k0", "k1"]}, "no rows for kind=k2"),
        ({"kind": ["k0", "k1", "k2", "k1"]}, "row 4: an earlier row"),
        ({"urgency": ["k0"]}, "must have one key column"),
        ({"kind": ["k0", "k1", "k2"], "service_level": 90}, "Write 90% as 0.9"),
    ],
)
def test_faults_are_named(columns, message):
    with pytest.raises(InputError, match=message):
        priorities_of(**columns)
