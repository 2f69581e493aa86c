"""What an atlas says of a site: its figures, the gauges behind them, and what they assume."""

from dataclasses import dataclass, field
from typing import Any

from regiotool.atlas.query.other_periods import OtherPeriod
from regiotool.atlas.query.site import Site
from regiotool.base.estimate import Estimate
from regiotool.base.results import Result, figure_columns
from regiotool.energy.plant import Plant
from regiotool.energy.plant_review import plant_summary
from regiotool.flows.record import Period
from regiotool.formats.files.json_text import plain


@dataclass(frozen=True)
class GaugeShare:
    """A gauge as seen from a site. ``weight`` is its share in the mean flow's estimate."""

    code: str
    name: str
    distance_km: float
    area_km2: float
    weight: float


@dataclass(frozen=True)
class SweepRow:
    """The plant's figures at another design flow. ``design_ratio`` is that over mean flow."""

    design_ratio: float
    design_flow_m3s: float
    estimates: dict[str, Estimate]


@dataclass(frozen=True)
class SiteAnswer(Result):
    """What an atlas says of a site. ``to_frame()`` has a row an estimate, then a row a parameter.

    Attributes
    ----------
    site : Site
        The site that was asked about.
    plant : Plant or None
        Its plant, as it was sized on the river.
    model : str or None
        The model of daily flow; None if the atlas gives the mean flow at most.
    estimates : dict of Estimate
        Flows and energies, under keys that end in their unit.
    warnings, assumptions : tuple of str
        What is doubtful, and what the figures rest on.
    parameters : dict of Estimate
        The atlas's variables at the site.
    duration_curve : dict of Estimate
        Flow in m³/s, by the percent of days on which it is reached.
    sweep : tuple of SweepRow
        The plant's figures at other design flows.
    gauges, nearest_gauges : tuple of GaugeShare
        Those that weigh most, and the nearest.
    atlas : str
        The name of the atlas that answered.
    period : Period or None
        The years that the figures stand for, where that is known.
    monthly_flows : dict of Estimate
        Mean flow in m³/s by calendar month, 1 to 12. Empty if the atlas has not mapped them.
    other_periods : tuple of OtherPeriod
        The mean flow of other years over the atlas's, at the gauges around, where it knows them.
    """

    site: Site
    plant: Plant | None
    model: str | None
    estimates: dict[str, Estimate]
    warnings: tuple[str, ...]
    parameters: dict[str, Estimate] = field(default_factory=dict)
    duration_curve: dict[int, Estimate] = field(default_factory=dict)
    sweep: tuple[SweepRow, ...] = ()
    gauges: tuple[GaugeShare, ...] = ()
    nearest_gauges: tuple[GaugeShare, ...] = ()
    assumptions: tuple[str, ...] = ()
    atlas: str | None = None
    period: Period | None = None
    monthly_flows: dict[int, Estimate] = field(default_factory=dict)
    other_periods: tuple[OtherPeriod, ...] = ()

    _index = "figure"

    def _columns(self) -> dict[str, list[Any]]:
        mapped = {
            f"mapped_{n}" if n in self.estimates else n: e for n, e in self.parameters.items()
        }
        return figure_columns(self.estimates | mapped)

    def to_json(self) -> dict[str, Any]:
        """What ``site --json`` prints."""
        found = self.site.delineation
        terrain = found and {
            k: v for k, v in vars(found).items() if k not in ("polygon", "warnings")
        }
        curve = [{"exceedance_percent": p, "flow_m3s": q} for p, q in self.duration_curve.items()]
        sweep = [
            {
                "design_ratio": row.design_ratio,
                "design_flow_m3s": row.design_flow_m3s,
                **row.estimates,
            }
            for row in self.sweep
        ]
        content = {
            "lat": self.site.lat,
            "lon": self.site.lon,
            "atlas": self.atlas,
            "period": self.period and str(self.period),
            "model": self.model,
            "plant": self.plant and plant_summary(self.plant),
            **self.estimates,
            "monthly_flows": [{"month": m, "flow_m3s": q} for m, q in self.monthly_flows.items()],
            "parameters": self.parameters,
            "duration_curve": curve,
            "sweep": sweep,
            "gauges": self.gauges,
            "nearest_gauges": self.nearest_gauges,
            "other_periods": self.other_periods,
            "delineation": terrain,
            **({"measured": self.site.measured.to_json()} if self.site.measured else {}),
            "assumptions": self.assumptions,
            "warnings": self.warnings,
        }
        return dict(plain(content))
