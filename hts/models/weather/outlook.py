"""Sample paths of temperature. For each site and lead k, observed = a_k + b_k · forecast + N(0, τ_k²)."""

from functools import cached_property

import numpy as np
import pandas as pd

from hts.data.known_weather import LEAST_PAIRS, default_error
from hts.models.history import History
from hts.models.weather.climate import Climate
from hts.numerics.gibbs import DRAWS, Posterior, sample_regression
from hts.structure import key_column


class Outlook:
    """The weather of a `History`. Arrays hold the mean and then the minimum on their second axis."""

    def __init__(self, history: History) -> None:
        assert history.weather is not None
        self.history, self.known = history, history.weather
        self.days = pd.date_range(self.known.days[-1], periods=self.known.lead.shape[1] + 1)[1:]
        self.errors: dict[tuple[int, int], Posterior] = {}
        for site, leads in enumerate(self.known.lead):
            for lead in np.unique(leads[leads > 0]):
                forecast = self.known.issued[site, lead - 1]
                made = ~np.isnan(forecast)
                if made.sum() < LEAST_PAIRS:
                    continue
                design = np.column_stack([np.ones(made.sum()), forecast[made]])
                rng = history.rng("weather", f"{site} {lead}")
                self.errors[site, int(lead)] = sample_regression(design, self.known.observed[site, 0, made], rng)

    @cached_property
    def climate(self) -> Climate:
        return Climate.fit(self.known.observed, self.known.days, self.known.recorded)

    def past(self, days: pd.DatetimeIndex) -> np.ndarray:
        """(sites, 2, days), NaN before the record starts and in its long gaps."""
        at = self.known.days.get_indexer(days)
        return np.where((at >= 0) & self.known.recorded[at], self.known.observed[..., at], np.nan)

    def sample(self, paths: int, rng: np.random.Generator) -> np.ndarray:
        """(sites, 2, days ahead, paths). Each path has its own a, b and τ, drawn from their posterior."""
        known = self.known
        if known.actual is not None:
            moved = 0 if known.assumed is None else np.nan_to_num(known.assumed - known.actual[:, 0])[:, None]
            return np.repeat((known.actual + moved)[..., None], paths, axis=-1)
        climate = self.climate
        normal = climate.normal(known.days[-1:].append(self.days))[..., None]
        anomaly = (known.observed[:, 0, -1:] - normal[:, 0, 0]) * known.recorded[-1]
        temperatures = np.empty((len(anomaly), 2, len(self.days), paths))
        draws = rng.integers(DRAWS, size=paths)
        for day in range(len(self.days)):
            # Neighbouring sites are warm or cold together.
            noise, minimum_noise = climate.mixing @ rng.standard_normal((2, len(anomaly), paths))
            usual_mean, usual_minimum = normal[:, :, day + 1].swapaxes(0, 1)
            anomaly = climate.persistence[:, None] * anomaly + climate.innovation[:, None] * noise
            for site in np.flatnonzero(known.lead[:, day]).tolist():
                a, b, variance = self._calibration(site, int(known.lead[site, day]), draws)
                anomaly[site] = a + b * known.forecast[site, day] + np.sqrt(variance) * noise[site] - usual_mean[site]
            if known.assumed is not None:
                assumed = known.assumed[:, day, None]
                anomaly = np.where(np.isnan(assumed), anomaly, assumed - usual_mean)
            temperatures[:, 0, day] = usual_mean + anomaly
            temperatures[:, 1, day] = (
                usual_minimum
                + climate.minimum_slope[:, None] * anomaly
                + climate.minimum_noise[:, None] * minimum_noise
            )
        return temperatures

    def _calibration(self, site: int, lead: int, draws: np.ndarray) -> np.ndarray:
        """a, b and τ². A forecast with no record is taken at its word, with a default error."""
        if (site, lead) in self.errors:
            return self.errors[site, lead].draws[:, draws]
        return np.array([0, 1, default_error(lead) ** 2])

    def tables(self) -> dict[str, pd.DataFrame]:
        """The posterior of a, b and τ² for each site and lead in use."""
        keys = self.known.keys.rename(columns=key_column)
        rows = [
            pd.DataFrame({**keys.iloc[site], "lead": lead, "term": ["a", "b", "tau2"], **posterior.table()})
            for (site, lead), posterior in self.errors.items()
        ]
        return {"weather": pd.concat(rows, ignore_index=True)} if rows else {}
