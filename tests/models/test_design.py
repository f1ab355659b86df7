import numpy as np
import patsy

from hts.models.design import spline_terms


def test_the_spline_spans_patsys_natural_spline_and_is_flat_in_the_future():
    ours = np.column_stack([np.ones(110), *spline_terms(100, 10, degrees=4).values()])
    theirs = np.asarray(patsy.dmatrix("cr(t, df=5) - 1", {"t": np.arange(100.0)}))
    assert np.linalg.lstsq(ours[:100], theirs)[1].max() < 1e-18
    assert (ours[100:] == ours[99]).all()
