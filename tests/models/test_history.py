from dataclasses import replace

import numpy as np

from tests.panels import demand_of, history_of


def test_random_numbers_follow_the_seed_the_origin_and_the_name_but_not_the_block():
    history = history_of(demand_of(np.ones((2, 40))))
    draw = history.rng("a").random()
    assert history.select(np.array([1])).rng("a").random() == draw
    assert history.rng("b").random() != draw
    assert replace(history, seed=history.seed + 1).rng("a").random() != draw
    assert replace(history, dates=history.dates[:-1]).rng("a").random() != draw
