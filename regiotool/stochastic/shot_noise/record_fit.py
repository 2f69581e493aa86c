"""Fit shot noise to a daily record."""

from dataclasses import replace

import numpy as np

from regiotool.errors import InputError
from regiotool.flows.aggregate import (
    MIN_DAYS_A_YEAR,
    aggregate,
    seasonal_balance,
)
from regiotool.flows.record import TimeSeries
from regiotool.flows.statistics import mean, observed, record_statistics, standard_deviation
from regiotool.messages import Message
from regiotool.stochastic.shot_noise.fit import DEFAULT_FIT, ShotNoiseFit, fit_statistics
from regiotool.stochastic.shot_noise.solver import LOW_CAP

MIN_YEARS = 3
_YEARS_FOR_ANNUAL_SD = 8
_MAX_SEASONAL_RATIO = 5.0
_MAX_DRY_SHARE = 0.01
_MIN_SEASONAL_BALANCE = 0.75


def fit_record(
    record: TimeSeries, method: str = DEFAULT_FIT, least_years: int = MIN_YEARS
) -> ShotNoiseFit:
    """The model of a record, in its unit, with a warning for what shot noise cannot imitate."""
    flows = observed(record.values)
    if len(flows) < least_years * MIN_DAYS_A_YEAR:
        raise InputError.of(
            "shot_noise.short_record", code=record.code, count=len(flows), least_years=least_years
        )
    own = record_statistics(record)
    capped = replace(record, values=np.minimum(record.values / own.mean, 1.0))
    years = observed(aggregate(capped, "annual", "skip").values)
    fit = fit_statistics(
        *(own.mean, own.cv, own.r1, own.f, own.m, own.d),
        method=method,
        dry_share=own.dry_share,
        low_capped_mean=mean(np.minimum(capped.values, LOW_CAP)),
        capped_mean=mean(capped.values),
        capped_annual_sd=standard_deviation(years)
        if len(years) >= _YEARS_FOR_ANNUAL_SD
        else np.nan,
        monthly_sd=own.monthly_sd,
        monthly_r1=own.monthly_r1,
    )
    return replace(fit, warnings=(*fit.warnings, *_unlike_the_model(record, own.dry_share)))


def _unlike_the_model(record: TimeSeries, dry_share: float) -> list[str]:
    warnings: list[str] = []
    months = aggregate(record, "monthly", "skip").values.reshape(-1, 12)
    seasons = observed(np.array([mean(month) for month in months.T]))
    if len(seasons) and seasons.max() > _MAX_SEASONAL_RATIO * seasons.min():
        warnings.append(
            Message("shot_noise.seasonal", wet=float(seasons.max()), dry=float(seasons.min()))
        )
    if dry_share > _MAX_DRY_SHARE:
        warnings.append(Message("shot_noise.dry_days", share=dry_share))
    if seasonal_balance(record) < _MIN_SEASONAL_BALANCE:
        warnings.append(Message("shot_noise.seasonal_gaps"))
    return warnings
