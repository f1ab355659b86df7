"""Public holidays by ISO code, from the holidays package."""

import re
from functools import cache
from importlib import import_module
from typing import Any

import pandas as pd

from hts.errors import InputError, unknown_name


@cache
def public_holidays(code: str, first_year: int, last_year: int) -> pd.Series:
    """Each holiday's name, by day."""
    found = _lookup(*_parsed(code), range(first_year, last_year + 1))
    return pd.Series(list(found.values()), pd.DatetimeIndex(list(found)), object).sort_index()


def holiday_warnings(code: str, first_year: int, last_year: int) -> list[str]:
    (country, region), warnings = _parsed(code), []
    known = set(public_holidays(code, first_year, last_year).index.year)
    if lacking := [year for year in range(first_year, last_year + 1) if year not in known]:
        years = str(lacking[0]) if len(lacking) == 1 else f"{len(lacking)} years from {lacking[0]} to {lacking[-1]}"
        warnings.append(
            f"Warning: --holidays {code} has no holidays for {years}, so those days are taken as ordinary. "
            "Give them in a --calendar file with a column public_holiday, or upgrade the holidays package."
        )
    if region is None and known and (missed := _kept_by_regions(country, max(known))):
        regions = ", ".join(f"{country}-{each}" for each in _lookup(country, None, range(0)).subdivisions[:8])
        warnings.append(
            f"Warning: --holidays {code} lacks days that the regions keep, such as "
            f"{', '.join(missed[:3])}. Name the region: {regions}."
        )
    return warnings


def holiday_places() -> dict[str, str]:
    """Each code's name, such as `Wales, United Kingdom`."""
    from holidays.registry import COUNTRIES

    places = {}
    for module, (entity, code, *_) in COUNTRIES.items():
        places[code] = country = re.sub(
            r"\b(And|Of|The)\b", lambda word: word[0].lower(), module.replace("_", " ").title()
        )
        regions = getattr(import_module(f"holidays.countries.{module}"), entity)
        names = {region: name for name, region in reversed(regions.subdivisions_aliases.items())}
        places |= {f"{code}-{region}": f"{names.get(region, region)}, {country}" for region in regions.subdivisions}
    return places


@cache
def _kept_by_regions(country: str, year: int) -> list[str]:
    """If every region has holidays beyond the country's: those that at least three in four of them share."""
    national = _lookup(country, None, range(year, year + 1))
    regional = [_lookup(country, region, range(year, year + 1)) for region in national.subdivisions]
    extra = [{name for day in each if day not in national for name in each.get_list(day)} for each in regional]
    if not extra or not all(extra):
        return []
    return sorted(name for name in set().union(*extra) if 4 * sum(name in each for each in extra) >= 3 * len(extra))


@cache
def _parsed(code: str) -> tuple[str, str | None]:
    """The country and region as the package spells them."""
    import holidays

    country, _, region = code.strip().partition("-")
    try:
        entity = holidays.country_holidays(country := country.upper())
    except NotImplementedError:
        raise InputError(f"Unknown --holidays code '{code}'. Use an ISO code such as GB-WLS, IE or US-MN.") from None
    spellings = {each.casefold(): each for each in (*entity.subdivisions_aliases, *entity.subdivisions)}
    if region and region.casefold() not in spellings:
        try:
            holidays.country_holidays(country, subdiv=region.upper())  # A code that the package has retired.
        except NotImplementedError:
            codes = [country, *(f"{country}-{each}" for each in entity.subdivisions)]
            raise unknown_name("--holidays code", code, codes) from None
    return country, spellings.get(region.casefold(), region.upper()) or None


def _lookup(country: str, region: str | None, years: range) -> Any:
    """Names become terms of a model, and left to itself the package gives them in the machine's language."""
    import holidays

    entity = holidays.country_holidays(country)
    own = entity.default_language
    language = "en_US" if "en_US" in entity.supported_languages and not (own or "").startswith("en") else own
    return holidays.country_holidays(country, subdiv=region, years=years, language=language)
