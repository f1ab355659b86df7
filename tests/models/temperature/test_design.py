from hts.models.temperature.design import hospitals
from tests.panels import hierarchy_of


def test_series_that_differ_only_in_sex_and_age_are_one_hospital():
    hierarchy = hierarchy_of("sex*site*age", *((sex, site, age) for sex in "fm" for site in "ab" for age in "12"))
    sites = hierarchy.bottom_keys["site"].to_numpy()
    assert [sites[rows].tolist() for rows in hospitals(hierarchy)] == [["a"] * 4, ["b"] * 4]
