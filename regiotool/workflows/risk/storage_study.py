"""The result of a storage study, and what is doubtful in it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.base.results import Result, figure_columns
from regiotool.energy.storage import (
    HM3_PER_M3S_YEAR,
    NeededVolume,
    YieldCurve,
    failure_risk,
)
from regiotool.errors import InputError
from regiotool.formats.tables.writer import write_table
from regiotool.messages import Message
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.scenarios import Disaggregation
from regiotool.workflows.risk.flow_history import FlowHistory, RecordYears, Step

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class StorageStudy(Result):
    """The answers, with None for what was not asked. ``to_frame()`` has a row a figure.

    Attributes
    ----------
    risk : float
        The share of the years in which the reservoir may fail at some step.
    yield_m3s : float
        The largest constant draft that ``volume_hm3`` gives at that risk.
    record_yield_m3s : float
        The largest that never fails on the record itself, with a full reservoir after each gap.
    record_volume_hm3 : float
        The record's sequent peak: the least volume that never fails ``draft_m3s`` on it.
    mean_flow_error : float
        The standard error of the mean flow as a fraction, for a site or an estimated series.
    volume_at_risk_hm3 : float
        The least volume that gives ``draft_m3s`` at that risk.
    failure_risk : float
        The share of the years in which ``volume_hm3`` fails ``draft_m3s``.
    needed_volume : NeededVolume
        Percentiles of the volume in hm³ that never fails the draft within the horizon.
    curves : tuple of YieldCurve
        Yield against volume, which ``curves_frame()`` gives as a table.
    atlas, period : str or None
        The name of the atlas that took part, and the years that it stands for.
    notes : tuple of str
        What that atlas says of itself.
    """

    _index = "figure"

    record: RecordYears | None
    step: Step
    mean_flow_m3s: float
    risk: float
    series: int
    years: int
    seed: int
    uncertainty: Uncertainty | None
    negative_count: int
    disaggregation: Disaggregation | None = None
    mean_flow_error: float | None = None
    volume_hm3: float | None = None
    yield_m3s: float | None = None
    yield_percent_of_mean: float | None = None
    yield_without_uncertainty_m3s: float | None = None
    record_yield_m3s: float | None = None
    draft_m3s: float | None = None
    volume_at_risk_hm3: float | None = None
    record_volume_hm3: float | None = None
    failure_risk: float | None = None
    needed_volume: NeededVolume | None = None
    needed_volume_without_uncertainty: NeededVolume | None = None
    curves: tuple[YieldCurve, ...] = ()
    warnings: tuple[str, ...] = ()
    atlas: str | None = None
    period: str | None = None
    notes: tuple[str, ...] = ()

    def curves_frame(self) -> "DataFrame":
        """The storage-yield curves, with a row a volume and a column a curve."""
        import pandas

        return pandas.DataFrame(self._curve_columns())

    def write_curves(self, path: Path | str, overwrite: bool = False) -> None:
        """Write the table of ``curves_frame()`` as a CSV file."""
        write_table(Path(path), self._curve_columns(), overwrite)

    def _columns(self) -> dict[str, Any]:
        figures = {
            k: v for k, v in vars(self).items() if k.endswith(("m3s", "hm3", "risk", "mean"))
        }
        needed = self.needed_volume.percentiles_hm3 if self.needed_volume else {}
        figures |= {f"volume_enough_in_{percent}_percent_hm3": v for percent, v in needed.items()}
        return {key: figure_columns(figures)[key] for key in ("figure", "value")}

    def _curve_columns(self) -> dict[str, Floats]:
        if not self.curves:
            raise InputError.of("storage.no_curves")
        volumes = self.curves[0].volume_hm3
        columns = {"risk": np.full(len(volumes), self.risk), "volume_hm3": volumes}
        for curve in self.curves:
            kind = "_with_uncertainty" if curve.uncertainty else ""
            columns[f"{curve.step}_yield{kind}_m3s"] = curve.yield_m3s
        return columns


def storage_warnings(study: StorageStudy, history: FlowHistory) -> tuple[str, ...]:
    """Where the record, a limit or the time step puts the answers in doubt."""
    carried = Message("series.error_carried", share=history.mean_log_sd)
    estimated = (carried,) if history.mean_log_sd else ()
    return (
        estimated
        + _record_warnings(study, history)
        + _limit_warnings(study)
        + _step_warnings(study)
    )


def _record_warnings(study: StorageStudy, history: FlowHistory) -> tuple[str, ...]:
    """Warn if the river's own droughts fail the yield far more often than the model's do."""
    if study.volume_hm3 is None or study.yield_m3s is None or study.record_yield_m3s is None:
        return ()
    years, flows = len(history.flows_m3s), history.refilled_m3s
    share = float(failure_risk(flows, study.volume_hm3, study.yield_m3s)[0])
    if share <= max(3 * study.risk, 1.5 / years):
        return ()
    return (Message("storage.fails_on_record", failed=round(share * years), years=years),)


def _limit_warnings(study: StorageStudy) -> tuple[str, ...]:
    found = []
    if study.yield_m3s == study.mean_flow_m3s:
        found.append(Message("storage.limited_to_mean"))
    if study.draft_m3s is not None and study.draft_m3s >= study.mean_flow_m3s:
        found.append(Message("storage.draft_over_mean", mean=study.mean_flow_m3s))
    largest_hm3 = max(study.volume_hm3 or 0, study.volume_at_risk_hm3 or 0)
    if largest_hm3 > 0.01 * study.years * study.mean_flow_m3s * HM3_PER_M3S_YEAR:
        found.append(Message("storage.starts_full", years=study.years))
    return tuple(found)


def _step_warnings(study: StorageStudy) -> tuple[str, ...]:
    volumes = [v for v in (study.volume_hm3, study.volume_at_risk_hm3) if v is not None]
    years_held = min(volumes, default=np.inf) / (study.mean_flow_m3s * HM3_PER_M3S_YEAR)
    if study.step == "annual" and years_held < 1:
        return (Message("storage.under_a_year"),)
    if years_held < 1 / 12:
        return (Message("storage.under_a_month"),)
    return ()
