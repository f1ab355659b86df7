import pandas as pd
import pytest

import hts
from hts.data.frequency import Frequency
from hts.options.reading import DialectOptions
from hts.reading.inputs.sites import read_site_values
from tests.panels import hierarchy_of


def test_covariates_are_matched_by_key_and_averaged_into_periods():
    hierarchy = hierarchy_of("site*kind", ("a", "x"), ("a", "y"), ("b", "x"))
    days = pd.date_range("2024-01-01", periods=14)
    frame = pd.DataFrame({"date": [*days, *days], "Site": ["B "] * 14 + ["a"] * 14, "staff": range(28)})
    staff = read_site_values(frame, "covariates", hierarchy, DialectOptions())
    assert staff.over(days[::7], Frequency("week"))[staff.site, 0].tolist() == [[17, 24], [17, 24], [3, 10]]
    with pytest.raises(hts.InputError, match="no rows for site=a"):
        read_site_values(frame[:14], "covariates", hierarchy, DialectOptions())
    with pytest.raises(hts.InputError, match="row 15 repeats"):
        read_site_values(frame.drop(columns="Site"), "covariates", hierarchy, DialectOptions())
