import pytest

from hts.structure.demography import demographic_columns


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (["site", "Sex", "age_band"], ("Sex", "age_band")),
        (["PatientGender", "AGEGROUP"], ("PatientGender", "AGEGROUP")),
        (["triage", "Essex", "agency"], (None, None)),
    ],
)
def test_sex_and_age_are_told_by_whole_words(columns, expected):
    assert demographic_columns(columns) == expected
