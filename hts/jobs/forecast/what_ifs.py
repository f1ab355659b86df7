"""The runs and tables of a forecast's scenarios and overrides."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.scenarios import Scenario
from hts.engine.origin import forecast_origin
from hts.engine.plan import Plan
from hts.engine.training import Training
from hts.execution.executor import Executor
from hts.execution.progress import Progress
from hts.jobs.forecast.summarising import Summary, Wanted, summarise_span
from hts.jobs.forecast.tables import tabulate
from hts.models.history import History

_CHANGES = {
    "value": "held at {:,.6g}",
    "percent": "{:+,.6g}%",
    "add": "{:+,.6g} in each {}",
    "temperature": "{:g}°",
    "job_minutes": "{:+g} minutes on each job",
}


def scenario_spans(
    executor: Executor, plan: Plan, runs: list[tuple[Training, list[Scenario]]], wanted: Wanted, progress: Progress
) -> dict[str, list[Summary]]:
    """The spans of the scenarios that have weather of their own, for which the models run again."""
    spans: dict[str, list[Summary]] = {}
    for training, scenarios in runs:
        keep = partial(summarise_span, replace(_without_paths(wanted), scenarios=scenarios))
        outcome = forecast_origin(executor, plan, training, [plan.reconcilers[0].name], keep, progress)
        spans |= by_scenario(outcome.spans)
    return spans


def by_scenario(spans: list[Summary]) -> dict[str, list[Summary]]:
    return {name: [span.scenarios[name] for span in spans] for name in spans[0].scenarios}


def what_if_tables(
    spans: Mapping[str, list[Summary]], history: History, plan: Plan, wanted: Wanted
) -> dict[str, pd.DataFrame]:
    """Each scenario's own forecast tables, one under another with its name in front."""
    names, tables = [each.name for each in wanted.scenarios], {}
    own = [tabulate(spans[name], history, plan, _without_paths(wanted)) for name in names]
    for name in own[0] if own else ():
        parts = [each[name] for each in own]
        table = pd.concat(parts, ignore_index=True)
        table.insert(0, "scenario", pd.Categorical(names, names).repeat(len(parts[0])))
        tables[_renamed(name)] = table
    return tables


def rule_tables(wanted: Wanted, demand: Demand, future: pd.DatetimeIndex) -> dict[str, pd.DataFrame]:
    """What the report lists."""
    tables = {}
    if wanted.scenarios:
        rules = pd.concat(each.rules for each in wanted.scenarios)
        tables["report/scenario_rules.parquet"] = _listed(rules, demand, future)
    if wanted.overrides is not None:
        tables["report/overrides.parquet"] = _listed(wanted.overrides.rules, demand, future)
    return tables


def _without_paths(wanted: Wanted) -> Wanted:
    return replace(wanted, planning=replace(wanted.planning, save_paths=False), for_hubs=False)


def _renamed(name: str) -> str:
    if name.startswith("report/"):
        return name.replace("totals_", "scenarios_")
    return "scenarios.csv" if name == "forecasts.csv" else f"scenario_{name}"


def _listed(rules: pd.DataFrame, demand: Demand, future: pd.DatetimeIndex) -> pd.DataFrame:
    """Each row of the file as its series' keys, and a `rule` of its dates, change and note."""
    rules, freq = rules.drop_duplicates("row"), demand.freq
    described = [
        {
            "scenario": rule.get("scenario", ""),
            "first": freq.write(future[rule["start"]]),
            "last": freq.write(future[rule["stop"] - 1]),
            "change": " and ".join(
                text.format(rule[name], freq.noun)
                for name, text in _CHANGES.items()
                if np.isfinite(rule.get(name, np.nan))
            ),
            "note": rule["note"],
        }
        for rule in rules.to_dict("records")
    ]
    return demand.hierarchy.key_table.iloc[rules["series"]].reset_index(drop=True).assign(rule=described)
