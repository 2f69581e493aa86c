"""The Gaussian process as one of an atlas's methods: its inputs, and what is stored of it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from regiotool.atlas.fit.gauge_layout import Places
from regiotool.atlas.fit.member import Member, Sample, mean_by_site
from regiotool.atlas.fit.settings import GAUSSIAN_PROCESS
from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.spatial.gaussian_process.error_scale import ErrorScale
from regiotool.spatial.gaussian_process.kernel import Catchments, Kernel
from regiotool.spatial.gaussian_process.process import GaussianProcess
from regiotool.spatial.interpolator import Prediction

MIN_GAUGES = 10
_COVARIATES_AS_TRAITS = 2
_AREA_IF_UNKNOWN_KM2 = 100.0
_FARTHEST_TRAIT = 4.0  # standard deviations
_SPREAD_TAIL = 0.01  # this share of the values at each end cannot set their spread


class ProcessMember(Member):
    """Restoring it solves nothing: each gauge's weight is stored."""

    method = GAUSSIAN_PROCESS

    def __init__(self, sample: Sample, stored: Mapping[str, Any] | None) -> None:
        self._sample, self._used = sample, ~np.isnan(sample.values)
        if (count := int(self._used.sum())) < MIN_GAUGES:
            raise InputError.of(
                "fit.too_few_gauges", method=self.method, least=MIN_GAUGES, count=count
            )
        self._levels = sorted(set(sample.places.regions or ()) - {""})
        terms = self._terms(sample.places)[self._used]
        self._term_means, spread = terms.mean(axis=0), terms.std(axis=0)
        self._term_sds = np.where(np.ptp(terms, axis=0) > 0, spread, np.inf)
        self._origin_m = sample.places.xy[self._used].mean(axis=0)
        observed = sample.values[self._used]
        tail = int(np.ceil(_SPREAD_TAIL * count))
        held = np.clip(observed, *np.sort(observed)[[tail, -1 - tail]])
        self._mean, self._sd = held.mean(), (held if np.ptp(held) else observed).std() or 1.0
        gauges = self._catchments(sample.places)[self._used]
        values = (observed - self._mean) / self._sd
        self._left_out: Prediction | None = None
        if stored is None:
            self._model, self._left_out = self._train(gauges, values)
        else:
            self._model = self._restore(gauges, values, stored)

    @property
    def parameters(self) -> dict[str, Any]:
        model, scale = self._model, self._model.error_scale
        assert scale is not None
        expected = model.kernel.nugget(model.gauges, self._sample.error_ratio[self._used])
        return {
            "kernel": asdict(model.kernel),
            "coefficients": model.coefficients,
            "drift_covariance": model.drift_covariance,
            "error_trend": scale.trend,
            "level_range": scale.level_range,
            "area_factors": scale.area_factors,
            "distrust": self._by_gauge(model.nugget / expected),
            "error_sizes": self._by_gauge(scale.sizes),
            "gauge_weights": None if model.weights is None else self._by_gauge(model.weights),
        }

    def predict(self, places: Places) -> Prediction:
        sites = self._catchments(places)
        known = ~np.isnan(sites.drift).any(axis=1)
        value, variance = np.full((2, len(places)), np.nan)
        found = self._model.predict(sites[known])
        value[known], variance[known] = found.value, found.variance
        return Prediction(self._mean + self._sd * value, self._sd**2 * variance)

    def weights(self, sites: Sequence[Places]) -> Floats:
        shares = np.zeros((len(sites), len(self._used)))
        each = self._model.gauge_shares(self._catchments(Places.joined(sites)))
        shares[:, self._used] = mean_by_site(each, sites)
        return shares

    def leave_one_out(self) -> Prediction:
        found = self._left_out or self._train(self._model.gauges, self._model.values)[1]
        value, variance = self._by_gauge(found.value), self._by_gauge(found.variance)
        return Prediction(self._mean + self._sd * value, self._sd**2 * variance)

    def _train(self, gauges: Catchments, values: Floats) -> tuple[GaussianProcess, Prediction]:
        from regiotool.spatial.gaussian_process.likelihood import Observations
        from regiotool.spatial.gaussian_process.training import train

        return train(Observations(gauges, values, self._sample.error_ratio[self._used]))

    def _restore(
        self, gauges: Catchments, values: Floats, stored: Mapping[str, Any]
    ) -> GaussianProcess:
        def read(key: str) -> Floats:
            return np.asarray(stored[key], dtype=float)

        kernel, used = Kernel.from_json(stored["kernel"]), self._used
        return GaussianProcess(
            kernel,
            gauges,
            values,
            kernel.nugget(gauges, self._sample.error_ratio[used]) * read("distrust")[used],
            read("coefficients"),
            read("drift_covariance"),
            None if stored["gauge_weights"] is None else read("gauge_weights")[used],
            ErrorScale(
                read("error_trend"),
                read("error_sizes")[used],
                read("level_range"),
                read("area_factors"),
            ),
        )

    def _by_gauge(self, values: Floats) -> Floats:
        spread = np.full(len(self._used), np.nan)
        spread[self._used] = values
        return spread

    def _terms(self, places: Places) -> Floats:
        """ln(area), the covariates on the scale of the values, and the regions."""
        columns, power = [np.log(_area_km2(places))], self._sample.power
        for name, column in places.drift.items():
            if name != "area_km2":
                in_logs = power and name in self._sample.logged
                columns.append(np.exp(power * column) if in_logs else column)
        columns += [np.equal(places.regions or (), level) * 1.0 for level in self._levels]
        return np.column_stack(columns)

    def _catchments(self, places: Places) -> Catchments:
        terms = (self._terms(places) - self._term_means) / self._term_sds
        traits = min(1 + _COVARIATES_AS_TRAITS, terms.shape[1] - len(self._levels))
        return Catchments(
            (places.supports.centres - self._origin_m) / 1000,
            _area_km2(places),
            np.clip(terms[:, :traits], -_FARTHEST_TRAIT, _FARTHEST_TRAIT),
            np.column_stack([np.ones(len(places)), terms]),
        )


def _area_km2(places: Places) -> Floats:
    return np.where(np.isnan(places.area_km2), _AREA_IF_UNKNOWN_KM2, places.area_km2)
