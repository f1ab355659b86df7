import re

import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS, sites, warnings_of


def followed(source, **options):
    """The demand once the warnings' advice has been taken."""
    advice = " ".join(warnings_of(hts.read(source, **options)))
    for flag in ("exclude", "where"):
        options[flag] = [*options.get(flag, []), *re.findall(rf"--{flag} '([^']*)'", advice)]
    demand = hts.read(source, **options)
    assert not warnings_of(demand)
    return demand


@pytest.mark.parametrize("options", [{"exclude": ["region=Nation"]}, {}])
@pytest.mark.parametrize("structure", ["region/org", "org", None])
def test_subtotals_whose_code_is_their_children_s_region(structure, options):
    keys = [("Nation", "Nation"), ("North", "N"), ("South", "S"), ("N", "A"), ("N", "B"), ("S", "C"), ("S", "D")]
    counts = dict(zip(keys, (1000, 400, 600, 150, 250, 280, 320), strict=True))
    rows = [(day, *key, count) for day in DAYS[:12] for key, count in counts.items()]
    frame = pd.DataFrame(rows, columns=["date", "region", "org", "calls"])
    assert followed(frame, structure=structure, **options).values.sum() == 12_000


@pytest.mark.parametrize(("days", "shuffled"), [(8, False), (56, True)])
@pytest.mark.parametrize("seed", range(6))
def test_sums_at_any_depth_under_any_names(seed, days, shuffled):
    rng, rows = np.random.default_rng(seed), []

    def branch(depth):
        total = sum(branch(depth - 1) for _ in range(rng.integers(2, 4))) if depth else rng.poisson(80, days)
        rows.append(total)
        return total

    total = branch(3)
    columns = {f"unit {at}": rows[at] for at in (rng.permutation if shuffled else range)(len(rows))}
    frame = pd.DataFrame({"date": DAYS[:days], **columns})
    np.testing.assert_array_equal(followed(frame, wide="*").values.sum(axis=0), total)


def test_totals_within_labels_are_both_named(parts):
    heart = parts["York"] + parts["Hull"]
    frame = sites(Chest=parts["York"], Stroke=parts["Hull"], **{"A - Total": heart + 200, "A - Total Heart": heart})
    (warning,) = warnings_of(hts.read(frame, structure="site"))
    assert "site=A - Total'" in warning
    assert "site=A - Total Heart" in warning
    assert followed(frame, structure="site").values.sum() == heart.sum()


def test_a_total_in_a_side_column_is_found_and_a_column_of_numbers_is_not_blamed(parts):
    by_age = sites(**{"0": parts["York"] + parts["Hull"], "A": parts["York"], "B": parts["Hull"]})
    frame = by_age.rename(columns={"site": "age"}).assign(female=np.where(by_age["site"] == "0", "4", ""))
    (warning,) = warnings_of(hts.read(frame, value="calls"))
    assert re.findall(r"--exclude '([^']*)'", warning) == ["age=0"]


def test_two_breakdowns_of_one_total(parts):
    total, men = sum(parts.values()), np.random.default_rng(1).poisson(50, 56)
    assert (
        followed(sites(Everyone=total, **parts, Men=men, Women=total - men), structure="site").values.sum()
        == total.sum()
    )


@pytest.mark.parametrize(("count", "left_out", "equal"), [(8, 2, False), (8, 2, True), (90, 2, False), (90, 25, False)])
def test_two_national_rows_beside_tiny_or_equal_sites(count, left_out, equal):
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.r_[0.02, 3, rng.uniform(20, 70, count)][:, None], (count + 2, 56))
    counts[3] = counts[2] if equal else counts[3]
    rows = {"Wales": counts.sum(axis=0), "Majors": counts[left_out:].sum(axis=0)}
    frame = sites(**rows, **{f"site {at}": counts[at] for at in rng.permutation(len(counts))})
    assert followed(frame, structure="site").values.sum() == counts.sum()


def test_a_large_site_beside_the_total_of_small_ones_is_kept(parts):
    large = np.random.default_rng(1).poisson(75, 56)
    frame = sites(**parts, North=sum(parts.values()), Bristol=large)
    assert followed(frame, structure="site").values.sum() == sum(parts.values()).sum() + large.sum()


def test_ordinary_sites_get_no_warning():
    rng = np.random.default_rng(0)
    for rates in ([0.1] * 12, [3, 5, 8, 13], rng.uniform(1, 500, 40)):
        frame = sites(**{f"site {at}": rng.poisson(rate, 56) for at, rate in enumerate(rates)})
        assert not warnings_of(hts.read(frame, structure="site"))
    assert not warnings_of(hts.read(sites(a=10, b=20, c=30, d=45, e=45), structure="site"))


def test_many_small_series_do_not_add_up_by_chance():
    counts = np.random.default_rng(0).poisson(np.linspace(0.3, 4, 900), (4, 900))
    assert not warnings_of(hts.read(pd.DataFrame(counts, DAYS[:4]).add_prefix("site "), wide="*"))


def test_a_remainder_that_is_nearly_the_sum_of_the_rest_is_kept(parts):
    large = {name: 100 * counts for name, counts in parts.items()}
    frame = sites(**large, **{"All other": sum(large.values()) + 200})
    assert hts.read(frame, structure="site").values.sum() == frame["calls"].sum()


def test_england_s_ambulance_incidents(shared_data):
    demand = followed(shared_data / "nhs_england/AmbSYS.csv", structure="Region/Org Code", value="A7")
    assert (np.nansum(demand.values), len(demand.values)) == (28_328_710, 11)
