import pytest

from hts.errors import InputError
from hts.options.forecasting import ForecastOptions


@pytest.mark.parametrize(
    ("given", "held"),
    [(84, 84), ("84", 84), ("48H", "48h"), ("12 weeks", "12w"), ("18 Months", "18m"), ("2y", "24m"), (None, None)],
)
def test_a_span_is_held_in_one_form(given, held):
    assert ForecastOptions(horizon=given).horizon == held


@pytest.mark.parametrize("given", [0, "-2d", "3min", 1.5, True, "soon"])
def test_anything_else_is_refused(given):
    with pytest.raises(InputError, match="--horizon takes"):
        ForecastOptions(horizon=given)
