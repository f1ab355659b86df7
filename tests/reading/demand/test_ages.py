import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS


@pytest.mark.parametrize(
    ("bands", "expected"), [(None, {"0-17": 2, "18-74": 2, "75+": 1}), ("65", {"0-64": 3, "65+": 2})]
)
def test_patients_ages_are_banded(bands, expected):
    patients = pd.DataFrame({"date": DAYS[0], "age": [0, 17.9, 18, 74, 75, None, 999]})
    demand = hts.read(patients, structure="age", count_rows=True, age_bands=bands)
    assert dict(zip(demand.hierarchy.bottom_keys["age"], demand.values[:, 0], strict=True)) == expected | {
        "(missing)": 2
    }
