import pytest

import hts
from hts.data.holidays import holiday_warnings, public_holidays


@pytest.mark.parametrize("code", ["GB", "UK", "AU", "gb"])
def test_a_bare_country_that_lacks_its_regions_common_days_is_warned_of(code):
    (warning,) = holiday_warnings(code, 2023, 2024)
    assert warning.startswith("Warning:")
    assert f"{code.upper()}-" in warning


@pytest.mark.parametrize("code", ["GB-WLS", "AU-NSW", "IE", "PT", "CL", "US", "DE", "JP", "FR"])
def test_a_complete_code_is_not(code):
    assert holiday_warnings(code, 2023, 2024) == []


def test_years_that_the_package_does_not_cover_are_warned_of():
    assert "5 years from 1986 to 1990" in holiday_warnings("DE-BY", 1986, 1995)[0]


@pytest.mark.parametrize("code", ["DE-Augsburg", "de-augsburg", "DE-AUGSBURG"])
def test_a_region_in_any_case(code):
    assert "2024-08-08" in public_holidays(code, 2024, 2024)


def test_a_misspelt_region_is_named():
    with pytest.raises(hts.InputError, match="Did you mean 'GB-WLS'"):
        public_holidays("GB-WLZ", 2024, 2024)


def test_names_do_not_follow_the_machines_language(monkeypatch):
    def names(language):
        monkeypatch.setenv("LANGUAGE", language)
        return public_holidays.__wrapped__("DE", 2024, 2024).tolist()

    assert names("uk") == names("de") == names("C")
    assert "Christmas Day" in names("uk")
