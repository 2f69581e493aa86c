"""How other years compare with an atlas's period, at the gauges around a site."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from regiotool.atlas.fit.gauge_layout import Layout
from regiotool.base.arrays import Floats
from regiotool.flows.record import Period
from regiotool.messages import Message

NEAREST_GAUGES = 7
NOTABLE_CHANGE = 0.15
_COLUMN = re.compile(r"mean_ratio_(\d{4})_(\d{4})")


def period_column(first: int, last: int) -> str:
    """The gauges' column that holds these years' mean flow over that of the atlas's period."""
    return f"mean_ratio_{first}_{last}"


@dataclass(frozen=True)
class OtherPeriod:
    """The mean flow of other years over the atlas's, at the nearest gauges that have both.

    ``mean_flow_ratio`` is their median, between their ``lowest`` and ``highest``.
    """

    period: str
    mean_flow_ratio: float
    lowest: float
    highest: float
    gauge_count: int
    within_km: float

    def note(self, base: Period | None) -> Message:
        """The comparison in a sentence."""
        return Message(
            "brazil.other_period",
            period=self.period,
            base=str(base),
            ratio=self.mean_flow_ratio,
            lowest=self.lowest,
            highest=self.highest,
            count=self.gauge_count,
            distance=self.within_km,
        )


def other_periods(layout: Layout, xy: Floats) -> tuple[OtherPeriod, ...]:
    """One for each such column that the gauges have."""
    found = []
    for name, ratios in layout.gauges.columns.items():
        if name.startswith("mean_ratio") and (years := _COLUMN.fullmatch(name)):
            known = np.flatnonzero(~np.isnan(ratios))
            distance_km = np.hypot(*(layout.xy[known] - xy).T) / 1000
            if len(nearest := np.argsort(distance_km)[:NEAREST_GAUGES]):
                own = np.sort(ratios[known[nearest]]).tolist()
                middle = (own[len(own) // 2] + own[~(len(own) // 2)]) / 2
                reach_km = float(distance_km[nearest[-1]])
                period = "-".join(years.groups())
                found.append(OtherPeriod(period, middle, own[0], own[-1], len(own), reach_km))
    return tuple(found)


def change_cautions(others: tuple[OtherPeriod, ...], base: Period | None) -> Iterator[Message]:
    """A caution where the years that end the atlas's period were far from its mean."""
    for other in others if base else ():
        is_latest = base and other.period.endswith(str(base.years[-1]))
        if is_latest and abs(other.mean_flow_ratio - 1) > NOTABLE_CHANGE:
            yield Message(
                "brazil.recent_change",
                period=other.period,
                base=str(base),
                ratio=other.mean_flow_ratio,
            )
