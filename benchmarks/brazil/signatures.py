"""Each gauge's duration curve, inferred from the signatures of CAMELS-BR and CABra.

Those stand for 1989-2009 and 1980-2010. The low flows of 1994-2023 join them, and weigh most at
the dry end.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.brazil.curves import Clue, DurationCurve
from benchmarks.brazil.daily_gauges import Calibration

CABRA_ROUNDING_MM = 0.003


def read_coded(path: Path, code: str, **options: object) -> pd.DataFrame:
    """A table by ANA's code, as text."""
    return pd.read_csv(path, dtype={code: str}, **options).set_index(code).rename_axis("code")


def read_signatures(real: Path) -> pd.DataFrame:
    """The columns of both sets, with CABra's after ``cabra_``, and two that join them."""
    camels = [
        read_coded(real / "camels-br" / f"camels_br_{name}.txt", "gauge_id", sep=" ")
        for name in ("hydrology", "human_intervention")
    ]
    cabra = read_coded(real / "brazil" / "cabra.csv", "ana_id", na_values="No data")
    table = pd.concat([*camels, cabra.add_prefix("cabra_")], axis=1).replace(-np.inf, np.nan)
    dry_share = (100 * table.zero_q_freq).fillna(table.cabra_q_zero / 100)  # each has its own unit
    regulation = np.fmax(table.regulation_degree / 100, table.cabra_res_regulation)
    return table.assign(dry_share=dry_share, regulation=regulation)


def inferred_curve(row: pd.Series, calibration: Calibration) -> DurationCurve | None:
    """From a row of signatures, with ``median_minimum`` and ``q7_10`` as ratios to the mean."""
    clues = [clue for clue in _clues(row, calibration) if math.isfinite(clue.log_flow)]
    return DurationCurve.fit(clues, row.dry_share)


def _clues(row: pd.Series, calibration: Calibration) -> Iterator[Clue]:
    yield _point(calibration.under_median_minimum, row.median_minimum, 0.08)
    yield _point(calibration.under_q7_10, row.q7_10, 0.1)
    yield _point(0.05, row.Q5 / row.q_mean, 0.1)
    yield _point(0.95, row.Q95 / row.q_mean, 0.04)
    if 5 < row.low_q_freq < 360:
        yield _point(row.low_q_freq / 365.25, 0.2, 0.08)
    if row.high_q_freq > 1:
        yield Clue(1 - row.high_q_freq / 365.25, math.log(9), 0.1, base_share=0.5)
    for percent, share_sd in ((1, 0.2), (5, 0.15), (95, 0.06), (99, 0.06)):
        flow_mm = row[f"cabra_q_{percent}"]
        rounding = CABRA_ROUNDING_MM / flow_mm if flow_mm > 0 else math.nan
        yield _point(percent / 100, flow_mm / row.cabra_q_mean, share_sd, rounding)
    for slope in (row.slope_fdc, -row.cabra_fdc_slope):
        yield Clue(0.66, 0.33 * slope, 0.01 + 0.03 * slope, base_share=0.33)


def _point(share: float, ratio: float, relative_sd: float, rounding: float = 0.0) -> Clue:
    """A flow far from the mean is less sure."""
    log_flow = math.log(ratio) if ratio > 0 else math.nan
    return Clue(share, log_flow, math.hypot(relative_sd * abs(log_flow) + 0.01, rounding))
