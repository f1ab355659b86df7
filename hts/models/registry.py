"""Models by name."""

from importlib import import_module
from typing import Any

from hts.errors import InputError, unknown_name
from hts.models.base import Model

# Each is imported when it is asked for, since some bring heavy libraries.
_MODELS = {
    "naive": "naive:Naive",
    "ets": "ets.model:Ets",
    "glm": "glm:Glm",
    "tsglm": "tsglm:Tsglm",
    "temperature": "temperature.model:Temperature",
    "persistence": "baselines:Persistence",
    "moving-average": "baselines:MovingAverage",
    "last-year": "baselines:LastYear",
    "pooled": "pooled.model:Pooled",
    "waves": "waves:Waves",
    "boosted": "boosted.model:Boosted",
    "best-univariate": "univariate.model:BestUnivariate",
    "stepwise": "stepwise.model:Stepwise",
}
STUDY = ("naive", "ets", "glm", "tsglm")


def resolve_models(given: tuple[Any, ...]) -> list[Model]:
    """Names, `study`, `sf:NAME` and a user's own instances, as models with distinct names."""
    expanded = [each for item in given for each in (STUDY if item == "study" else [item])]
    models = [_resolve(item) for item in expanded]
    names = [model.name for model in models]
    for name in names:
        if names.count(name) > 1 or name == "ensemble":
            raise InputError(f"The model name '{name}' is taken. List each model once, under its own name.")
    return models


def _resolve(item: Any) -> Model:
    if isinstance(item, Model):
        return item
    if isinstance(item, type) and issubclass(item, Model):
        return item()
    if not isinstance(item, str):
        raise InputError(f"{item!r} is not a model. Give a model's name or an instance of an hts.Model.")
    if item.startswith("sf:"):
        return import_module("hts.models.statsforecast").StatsForecast(item.removeprefix("sf:"))
    if item not in _MODELS:
        raise unknown_name("model", item, [*_MODELS, "study", "sf:NAME"])
    module, name = _MODELS[item].split(":")
    return getattr(import_module(f"hts.models.{module}"), name)()
