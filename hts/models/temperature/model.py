"""The `temperature` model. For sex i and age j on day t,

    √y = β₀ + α_i + γ_j + weekday + school holiday + λ_m·m_t + λ_n·n_t + (α:γ)_ij + (γ:n_t)_j + ε,

with m the day's mean temperature and n the minimum a week before. Each path draws its own coefficients,
temperatures and errors, and is squared back to counts. The errors are a past day's residuals, rescaled to
the path's σ, so groups and hospitals keep their correlation.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from hts.errors import InputError
from hts.models.base import Fit, Model, Shocks
from hts.models.bootstrap import without_gaps
from hts.models.components import added_in_turn
from hts.models.design import WEEKDAYS, weekday_terms
from hts.models.history import History
from hts.models.temperature.design import MINIMUM, Design, hospitals
from hts.models.temperature.search import bic, search
from hts.models.weather.outlook import Outlook
from hts.numerics.gibbs import CONVERGED, DRAWS, sample_regression
from hts.structure import key_column
from hts.structure.demography import demographic_columns

LAG = 7
_LEAST_DAYS = 21
_OUTLOOKS = 1000
_MOST_KEPT = 3e7
"""Posterior draws are thinned where keeping all would take more numbers than this."""


class Temperature(Model):
    name = "temperature"
    block_size = None

    def fit(self, history: History) -> Fit:
        _require_suitable(history)
        hierarchy, outlook, dtype = history.hierarchy, Outlook(history), history.values.dtype
        window = min(history.settings.temperature_window, history.periods)
        features = _Features(history, outlook, window)
        y = np.sqrt(history.values[hierarchy.bottom.rows, -window:], dtype=float)
        seen, keys = history.observed[hierarchy.bottom.rows, -window:], hierarchy.bottom_keys
        sex, age = (
            np.array(keys[name] if name else [""] * len(y), str) for name in demographic_columns(hierarchy.columns)
        )
        places = keys.drop(columns=list(demographic_columns(keys)), errors="ignore").rename(columns=key_column)

        kept = int(np.clip(_MOST_KEPT / len(y) / len(features.names), 100, DRAWS))
        coefficients = np.zeros((len(y), len(features.names), kept), dtype)
        scale, fitted, errors = (
            np.zeros((len(y), kept), dtype),
            np.full_like(y, np.nan),
            np.full_like(y, np.nan),
        )
        posteriors, searches, stalled, scant = [], [], *np.zeros((2, hierarchy.size), bool)
        for rows in hospitals(hierarchy):
            daily = features.of(rows)[..., :window]
            usable = seen[rows] & ~np.isnan(daily).any(axis=1)
            used, place = features.of_the_paper, places.iloc[rows[0]]
            if usable.any(axis=0).sum() < _LEAST_DAYS:
                scant[hierarchy.bottom.rows.start + rows] = True
                daily, usable, used = np.nan_to_num(daily), np.ones_like(usable), []
            elif history.settings.bic_search:
                chosen, steps = _search(features, sex[rows], age[rows], daily, usable, y[rows])
                used = used + chosen
                searches.append(pd.DataFrame({**place, **pd.DataFrame(steps, columns=["step", "bic"])}))
            design = Design.of_the_paper(sex[rows], age[rows], features.names, used).estimable(daily, usable)
            matrix = design.matrix(daily)
            posterior = sample_regression(matrix[usable], y[rows][usable], history.rng(self.name, *place))
            table = posterior.table()
            posteriors.append(pd.DataFrame({**place, "term": [*design.names, "sigma2"], **table}))
            stalled[hierarchy.bottom.rows.start + rows] = table["rhat"].max() > CONVERGED

            mean = matrix @ table["estimate"][:-1]
            errors[rows] = np.where(usable, y[rows] - mean, np.nan)
            variance = np.nanmean(errors[rows] ** 2)
            fitted[rows] = mean**2 + variance
            thinned = posterior.draws[:, np.linspace(0, DRAWS - 1, kept).astype(int)]
            coefficients[rows] = design.by_feature(thinned[:-1], len(features.names))
            scale[rows] = np.sqrt(thinned[-1] / variance) if variance > 1e-12 else 0

        def over_history(values: np.ndarray) -> np.ndarray:
            return np.pad(values, ((0, 0), (history.periods - window, 0)), constant_values=np.nan).astype(dtype)

        simulator = _Simulator(features, coefficients, scale, without_gaps(over_history(errors)), hierarchy.summing)
        components = partial(simulator.components, history)
        notes: dict[str, np.ndarray | None] = dict.fromkeys(features.notes)
        notes[f"the sampler has not converged (split R-hat above {CONVERGED})"] = stalled
        notes[f"fell back to group means, with under {_LEAST_DAYS} days of data and weather"] = scant
        tables = {"coefficients": pd.concat(posteriors, ignore_index=True), **outlook.tables()}
        if searches:
            tables["bic_search"] = pd.concat(searches, ignore_index=True)
        return Fit(history.residuals(hierarchy.aggregate(over_history(fitted))), simulator, notes, tables, components)


class _Features:
    """The terms that vary by day, over the window and the horizon. The two temperatures come last."""

    def __init__(self, history: History, outlook: Outlook, window: int) -> None:
        self.outlook, self.window, self.covariates = outlook, window, history.covariates
        self.first = history.periods - window
        dates, calendar = history.timeline[self.first :], history.calendar.iloc[self.first :]
        school = [name for name in calendar if "school" in name.casefold()]
        shared = weekday_terms(dates) | {name: calendar[name].to_numpy(float) for name in calendar}
        self.shared = np.array([np.ones(len(dates)), *shared.values()])
        further = list(self.covariates.names) if self.covariates else []
        self.names = ["intercept", *shared, *further, "tmean", MINIMUM]
        if len(set(self.names)) < len(self.names):
            raise InputError(f"Two of the temperature model's terms share a name: {self.names}. Rename a column.")
        self.of_the_paper = [*weekday_terms(dates[:0]), *school, "tmean", MINIMUM]
        self.candidates = [name for name in self.names[1:] if name not in self.of_the_paper]
        self.temperatures = np.stack(
            [outlook.past(dates)[:, 0], outlook.past(dates - pd.Timedelta(days=LAG))[:, 1]], axis=1
        )
        self.notes = [] if school else ["the calendar has no school holidays, so that term is left out"]
        if further and not history.settings.bic_search:
            self.notes.append("covariates are used only with --bic-search")

    def of(self, rows: np.ndarray, days: slice = slice(None)) -> np.ndarray:
        """(rows, features, days), with NaN for temperatures that are not known."""
        shared = self.shared[:, days]
        parts = [np.broadcast_to(shared, (len(rows), *shared.shape))]
        if self.covariates:
            parts.append(self.covariates.values[..., self.first :][..., days][self.covariates.site[rows]])
        return np.concatenate([*parts, self.temperatures[..., days][self.outlook.known.site[rows]]], axis=1)


def _search(
    features: _Features,
    sex: np.ndarray,
    age: np.ndarray,
    daily: np.ndarray,
    usable: np.ndarray,
    y: np.ndarray,
) -> tuple[list[str], list[tuple[str, float]]]:
    def score(further: list[str]) -> float:
        design = Design.of_the_paper(sex, age, features.names, features.of_the_paper + further)
        return bic(design.matrix(daily)[usable], y[usable])

    return search(features.candidates, score)


@dataclass(frozen=True, eq=False)
class _Simulator:
    features: _Features
    coefficients: np.ndarray
    """(bottom, features, draws)"""
    scale: np.ndarray
    """(bottom, draws) each draw's σ over that of the residuals."""
    errors: np.ndarray
    summing: sparse.csr_array

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        features, dtype = self.features, self.errors.dtype
        draws = np.linspace(0, self.scale.shape[1] - 1, shocks.paths).astype(int)
        coefficients, scale = self.coefficients[..., draws], self.scale[:, draws]
        weather, site = features.outlook.sample(shocks.paths, shocks.rng()), features.outlook.known.site
        for step in shocks.steps:
            day = features.window + step
            known = features.of(np.arange(len(site)), slice(day, day + 1)).astype(dtype)
            minimum = known[:, -1] if step < LAG else weather[site, 1, step - LAG]
            root = (known[:, :-2].mT @ coefficients[:, :-2])[:, 0] + scale * shocks.draw(self.errors, step)
            root += coefficients[:, -2] * weather[site, 0, step] + coefficients[:, -1] * minimum
            yield self.summing @ root**2

    def components(self, history: History, rows: np.ndarray) -> dict[str, np.ndarray]:
        """E[y] = root² + σ², at the posterior mean. Weekdays, covariates and weather count against their averages."""
        features, beta, names = self.features, self.coefficients.mean(axis=-1), pd.Index(self.features.names)
        past, ahead = np.split(features.of(np.arange(len(beta))), [features.window], axis=-1)
        weather = features.outlook.sample(_OUTLOOKS, history.rng("components")).mean(axis=-1)[
            features.outlook.known.site
        ]
        ahead[:, -2], ahead[:, -1, LAG:] = weather[:, 0], weather[:, 1, :-LAG]
        kinds = {
            "weekday": names.isin(WEEKDAYS),
            "holidays": names.isin(history.calendar.columns),
            "weather": np.arange(len(names)) >= len(names) - 2,
            "covariates": names.isin(features.covariates.names if features.covariates else ()),
        }
        usual = np.nanmean(past, axis=-1) * ~kinds["holidays"]
        departures = np.nan_to_num(ahead - usual[..., None]) * beta[..., None]
        effects = {name: departures[:, kind].sum(axis=1) for name, kind in kinds.items()}
        variance = np.mean(self.errors**2, axis=1, keepdims=True)
        amounts = added_in_turn(
            np.nansum(usual * beta, axis=1, keepdims=True), effects, lambda root: root**2 + variance
        )
        return {name: self.summing[rows] @ values for name, values in amounts.items()}


def _require_suitable(history: History) -> None:
    if history.weather is None:
        raise InputError("The model temperature needs --weather, a file of date,tmean[,tmin].")
    if history.freq.name != "day":
        raise InputError(f"The model temperature needs daily data, not data by {history.freq.name}. Use pooled.")
    if (history.values < 0).any():
        raise InputError("The model temperature cannot fit negative values. Use --models ets.")
