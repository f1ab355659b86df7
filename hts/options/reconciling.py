"""Options of reconciliation."""

from hts.options.declare import File, Items, Option, Options, Plain

METHODS = (
    "mint, mint-sample, mint-factor, ols, wls-struct, wls-var, bottom-up, top-down, middle-out, erm, erm-ridge, "
    "conditioning, conditioning:top-down, own-covariance, or hf:NAME for one of hierarchicalforecast's"
)
OVERRIDES_HELP = "Means to hold: keys, date, and a value or a percent."


class ReconcileOptions(Options):
    heading = "Single reconciliation methods"

    middle_level: Plain[str | None] = Option(
        None,
        "text",
        "The level that middle-out keeps, the first below the total if omitted; or that conditioning:top-down splits.",
        "LEVEL",
    )
    factors: Plain[int] = Option(3, "integer", "mint-factor: the common factors to keep unshrunk.", "N", minimum=1)
    covariance: File = Option(None, "file", "own-covariance: key columns, then a column for each row.")


class TemporalOptions(Options):
    heading = "Forecast"

    temporal: Items = Option(
        (), "list", "Also fit the models to sums of so many periods, and reconcile across time.", "7,28"
    )


class BaseForecastOptions(Options):
    heading = "Base forecasts"

    structure: Plain[str | None] = Option(None, "text", "Column names: / nests, * crosses, + adds levels.", "FORMULA")
    history: File = Option(None, "file", "Keys, date, actual and fitted, for every series.")
    reconcile: Items = Option(("mint",), "list", f"{METHODS}.", "M")
    overrides: File = Option(None, "file", OVERRIDES_HELP)
    allow_negative: Plain[bool] = Option(False, "switch", "Leave negative results as they are.")
    seed: Plain[int] = Option(0, "integer", "For rounding paths to whole numbers.", "N", minimum=0)
