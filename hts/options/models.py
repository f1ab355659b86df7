"""Options that belong to single models."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hts.options.declare import Options, option


@dataclass(frozen=True)
class ModelOptions(Options):
    heading = "Single models"

    temperature_window: int = option(365, "integer", "temperature: the days that it is fitted to.", "N", minimum=28)
    bic_search: bool = option(False, "switch", "temperature: choose further covariates by BIC.")
    upstream: Mapping[str, Any] | None = option(
        None, "mapping", "stepwise: for each clinic, the clinics that refer to it."
    )
