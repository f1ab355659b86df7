"""Options that belong to single models."""

from collections.abc import Mapping
from typing import Any

from hts.options.declare import Option, Options, Plain


class ModelOptions(Options):
    heading = "Single models"

    temperature_window: Plain[int] = Option(
        365, "integer", "temperature: the days that it is fitted to.", "N", minimum=28
    )
    bic_search: Plain[bool] = Option(False, "switch", "temperature: choose further covariates by BIC.")
    upstream: Plain[Mapping[str, Any] | None] = Option(
        None, "mapping", "stepwise: for each clinic, the clinics that refer to it."
    )
