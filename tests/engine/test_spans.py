import pytest

from hts.engine.spans import SHORT_SPANS, short_spans
from tests.panels import history_of, service


@pytest.mark.parametrize(("horizon", "workers"), [(5, 2), (28, 2), (84, 2), (84, 30), (190, 2)])
def test_short_spans_cover_the_horizon_once_and_are_enough_for_every_worker(horizon, workers):
    spans = short_spans(history_of(service(), horizon), workers)
    assert [step for span in spans for step in span] == list(range(horizon))
    assert len(spans) >= min(max(workers, SHORT_SPANS), horizon)


def test_twelve_weeks_are_cut_on_mondays_after_one_day_for_each_worker():
    history = history_of(service(), 84)
    spans = short_spans(history, 2)
    assert spans[:2] == [range(1), range(1, 2)]
    assert {history.future[span.start].day_name() for span in spans[3:]} == {"Monday"}
