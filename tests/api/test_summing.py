import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import hts
from hts.app.preview import trees

DATES = pd.date_range("2024-01-01", periods=70)
CELLS = pd.MultiIndex.from_product([range(4), ["x", "y"], ["p", "q"]], names=["site", "kind", "age"]).to_frame(
    index=False
)
CELLS = CELLS.assign(region=CELLS["site"] // 2, area=CELLS["site"].clip(1), all="").astype(str)
NAMES = [f"b{number}" for number in range(len(CELLS))]
BOTTOM = pd.DataFrame(np.random.default_rng(0).poisson(np.arange(5, 21), (70, 16)), DATES, NAMES)
SHAPES = {
    "tree": ["all", "region", "site"],
    "crossed": ["all", "region", "site", "kind", "region kind", "site kind"],
    "apart": ["all", "site", "kind", "age"],
    "finer than its groups": ["all", "region", "kind"],
    "a repeated series": ["all", "area", "site"],
    "a repeated level": ["all", "site", "site all", "all all"],
}


def matrix(levels):
    blocks = [pd.get_dummies(CELLS[each.split()].agg("-".join, axis=1), prefix=each).T for each in levels]
    return pd.concat([*blocks, pd.DataFrame(np.eye(16), NAMES)]).set_axis(NAMES, axis=1).astype(int)


def assert_holds(demand, summing):
    found = demand.to_frame().pivot(index="series", columns="date", values="actual")
    assert sorted(found.index) == sorted(summing.index)
    np.testing.assert_array_equal(found.loc[summing.index], summing[NAMES] @ BOTTOM.T)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_row_is_a_series_in_any_order(shape):
    summing = matrix(SHAPES[shape])
    assert_holds(hts.from_summing(BOTTOM, summing), summing)
    shuffled = summing.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    assert_holds(hts.from_summing(BOTTOM, shuffled), summing)


def test_sparse_frames_and_labels_in_a_column():
    summing = matrix(SHAPES["crossed"])
    thin = pd.DataFrame.sparse.from_spmatrix(sparse.csr_array(summing.to_numpy(float)), summing.index, NAMES)
    assert_holds(hts.from_summing(BOTTOM, thin), summing)
    demand = hts.from_summing(BOTTOM.rename_axis("day").reset_index(), summing.rename_axis("unique_id").reset_index())
    assert_holds(demand, summing)
    assert [level.size for level in demand.hierarchy.levels] == [1, 2, 4, 2, 4, 8, 16]


def test_the_total_and_the_bottom_are_added_with_a_note():
    demand = hts.from_summing(BOTTOM, matrix(["site"]).iloc[:4])
    assert_holds(demand, matrix(["all", "site"]).rename({"all_": "total"}))
    assert sum("added" in note for note in demand.notes) == 2


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda s: s.drop("site_0"), "lie in 3 rows and others in 4"),
        (lambda s: s.drop("b3"), "holds 'b3' alone"),
        (lambda s: s.mul(np.where(s.index == "site_1", 0.5, 1), axis=0), "0.5 in row 'site_1'"),
        (lambda s: s.mul(s.index != "site_1", axis=0), "'site_1' of the summing matrix holds no"),
        (lambda s: s.rename({"site_1": "site_0"}), "labelled 'site_0'"),
        (lambda s: s.rename(columns={"b1": "c1"}), "'b1' is a column of the bottom frame"),
        (lambda s: s.to_numpy(), "labelled frame"),
    ],
)
def test_a_matrix_that_cannot_be_expressed_is_refused(spoil, fault):
    with pytest.raises(hts.InputError, match=fault):
        hts.from_summing(BOTTOM, spoil(matrix(SHAPES["tree"])))


def test_a_bad_value_is_named_by_its_own_column():
    with pytest.raises(hts.InputError, match="b7"):
        hts.from_summing(BOTTOM.assign(b7=-1), matrix(SHAPES["tree"]))


def added():
    rows = BOTTOM.set_axis(pd.MultiIndex.from_frame(CELLS[["site", "kind", "age"]]), axis=1).rename_axis("date")
    rows = rows.stack([0, 1, 2], future_stack=True).rename("count").reset_index().rename(columns={"kind": "A+E"})
    return hts.read(rows, structure="site + A+E + age")


@pytest.mark.parametrize("made", [added, lambda: hts.from_summing(BOTTOM, matrix(SHAPES["finer than its groups"]))])
def test_the_default_its_documents_and_a_review_serve_such_structures(made, tmp_path):
    demand = made()
    folder = hts.forecast(demand.part(slice(63)), horizon=7, paths=200, jobs=1).save(tmp_path / "run")
    summary, actual = hts.load(folder).summary(), demand.part(slice(63, None)).to_frame()
    assert list(summary["level"]) == list(actual["level"])
    assert list(summary.get("series", ())) == list(actual.get("series", ()))
    np.testing.assert_allclose(
        summary["mean"], demand.to_frame()["actual"].to_numpy().reshape(-1, 70).mean(axis=1).repeat(7), rtol=0.25
    )
    review = hts.review(folder, demand)
    np.testing.assert_array_equal(review.summary()["actual"], actual["actual"])
    assert (review.save(tmp_path / "review") / "report.html").is_file()
    assert sorted(key for tree in trees(demand.hierarchy) for key in tree["keys"]) == sorted(demand.hierarchy.columns)
