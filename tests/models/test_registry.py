import pytest

import hts
from hts.models.naive import Naive
from hts.models.registry import resolve_models


def test_names_groups_and_classes_become_models():
    assert [model.name for model in resolve_models(("study", "persistence"))] == [
        "naive",
        "ets",
        "glm",
        "tsglm",
        "persistence",
    ]
    assert isinstance(resolve_models((Naive,))[0], Naive)


@pytest.mark.parametrize(
    ("given", "message"),
    [(("study", "ets"), "'ets' is taken"), (("niave",), "Did you mean 'naive'"), ((3,), "not a model")],
)
def test_a_bad_list_of_models_is_named(given, message):
    with pytest.raises(hts.InputError, match=message):
        resolve_models(given)
