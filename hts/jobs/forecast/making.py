"""From one training window to a forecast's long tables. The window is the whole job's, or one part's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from hts.engine.explaining import Amounts
from hts.engine.origin import forecast_origin
from hts.engine.plan import Plan
from hts.engine.scenarios import scenario_runs
from hts.engine.training import Training
from hts.execution.executor import Executor
from hts.execution.progress import Progress, Stopwatch
from hts.jobs.forecast.components import components_table
from hts.jobs.forecast.summarising import Summary, Wanted, summarise_span
from hts.jobs.forecast.tables import tabulate
from hts.jobs.forecast.what_ifs import by_scenario, scenario_spans, what_if_tables
from hts.jobs.summaries import Kept
from hts.models.history import History
from hts.screening.finding import Finding


@dataclass(frozen=True, eq=False)
class Made:
    tables: dict[str, pd.DataFrame]
    of_models: dict[str, pd.DataFrame]
    """The models' own tables."""
    notes: list[str]
    seconds: dict[str, float]
    findings: Sequence[Finding]
    history: History
    """What the models saw. Of a job in parts, only its end."""
    kept: list[list[Kept]]
    """The sums that were wanted, for each step: plain, and then under each scenario."""
    squeezed: list[np.ndarray]
    overridden: list[np.ndarray]
    """As in `Summary`."""


def make_forecast(executor: Executor, plan: Plan, training: Training, wanted: Wanted, progress: Progress) -> Made:
    (_, on_plain_paths), *with_own_weather = scenario_runs(plan, training, wanted.scenarios)
    summarise, methods = partial(summarise_span, replace(wanted, scenarios=on_plain_paths)), [plan.reconcilers[0].name]
    outcome = forecast_origin(executor, plan, training, methods, summarise, progress, wanted.explained)
    what_ifs = by_scenario(outcome.spans) | scenario_spans(executor, plan, with_own_weather, wanted, progress)
    stopwatch, spans = Stopwatch(outcome.seconds), outcome.spans
    with stopwatch.timing("tabulate"):
        tables = tables_of(spans, outcome.components, what_ifs, training.history, plan, wanted)
    copies = [spans, *(what_ifs[each.name] for each in wanted.scenarios)]
    return Made(
        tables=tables,
        of_models=outcome.tables,
        notes=outcome.notes,
        seconds=stopwatch.seconds,
        findings=training.findings,
        history=training.history,
        kept=[[each for span in copy for each in span.kept] for copy in copies],
        squeezed=[each for span in spans for each in span.squeezed],
        overridden=[each for span in spans for each in span.overridden],
    )


def tables_of(
    spans: list[Summary],
    stated: Mapping[str, Amounts],
    what_ifs: Mapping[str, list[Summary]],
    history: History,
    plan: Plan,
    wanted: Wanted,
) -> dict[str, pd.DataFrame]:
    tables = tabulate(spans, history, plan, wanted)
    if len(wanted.explained):
        tables["components.csv"] = components_table(spans, stated, history, plan, wanted.explained)
    return tables | what_if_tables(what_ifs, history, plan, wanted)
