"""Hydrological risk in a plant's revenue, over design flows, concession lengths and rates."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.default_atlas import atlas_for
from regiotool.base.progress import Progress, silent
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PlantDescription
from regiotool.energy.revenue.case import Market
from regiotool.energy.revenue.discounting import CostCurve
from regiotool.errors import InputError, require_positive
from regiotool.formats.plants.costs import read_costs
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Term
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.workflows.risk.generation_plan import as_uncertainty
from regiotool.workflows.risk.revenue_grid import DEFAULT_GRID, RevenueGrid
from regiotool.workflows.risk.revenue_record import read_record_source
from regiotool.workflows.risk.revenue_site import moved_to_site, site_source
from regiotool.workflows.risk.revenue_study import EnergySource, RevenueStudy, study_cases


def study_revenue(
    source: "Input | Site",
    plant: Plant | Mapping[str, Any],
    tariff_per_mwh: float | None = None,
    costs: "Input | CostCurve | None" = None,
    grid: RevenueGrid = DEFAULT_GRID,
    *,
    site: Site | None = None,
    atlas: Atlas | Path | str | None = None,
    model: str | None = None,
    mean_flow_m3s: float | None = None,
    mean_flow_error: float | None = None,
    uncertainty: Uncertainty | bool | None = None,
    seed: int = 0,
    gauge: str | None = None,
    period: str | None = None,
    year_start: int = 1,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
    progress: Progress = silent,
) -> RevenueStudy:
    """Find the hydrological risk in a plant's discounted revenue: P50, P90 and P99.

    P90 is the revenue that 90% of concessions exceed. At a site the atlas's error is always
    included.

    Parameters
    ----------
    source : path, Series, DataFrame or Site
        Daily flows in m³/s, or a site without a record.
    plant : Plant or mapping
        The plant, or just some of its values, such as ``{"head_m": 30}``.
    tariff_per_mwh : float, optional
        Money per MWh. Without it, revenue is given as a share of the mean year's.
    costs : path or DataFrame, optional
        The columns design_flow_m3s, investment and annual_cost, in the tariff's currency.
    grid : RevenueGrid
        The design flows, lengths of concession and discount rates to try.
    site : Site, optional
        Transpose the record to the atlas's mean flow at this site.
    atlas : Atlas, path or str, optional
        "brazil", "bicca" or a folder. By default Bicca's where it covers the site, else Brazil's.
    model : str, optional
        The model of daily flow at a site without a record, as in ``Assumptions``.
    mean_flow_m3s : float, optional
        Transpose the record to this mean flow, in m³/s.
    mean_flow_error : float, optional
        The standard error of the record's mean flow, as a fraction such as 0.15. By default
        the one that a file of ``series`` or ``transpose`` states.
    uncertainty : bool or Uncertainty, optional
        Give each concession its own parameters, refitted to a resampled record.
    seed : int
        The seed of the random numbers.
    gauge : str, optional
        The code or column to use, where the record holds several gauges.
    period : str, optional
        The years to use, as "1977-2006". By default, all.
    year_start : int
        The first month of the water year, 1 to 12.
    options : ReadOptions
        What a file leaves open, such as its decimal mark or its unit of flow.
    area_km2 : float, optional
        The gauge's drainage area in km², for flows in mm/day or L/s/km².
    progress : callable, optional
        Called with a step's name, the units done and their total.

    Returns
    -------
    RevenueStudy
        A case for each design flow, length and rate, and with costs the best design flows.

    Raises
    ------
    InputError
        The record or the costs are unusable, the plant never runs, or an argument does not suit
        the source.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> flows = DATA_DIR / "examples" / "flows.csv"
    >>> grid = rt.RevenueGrid(design_ratios=[1, 2], years=[15], rates=[0.08])
    >>> cases = rt.study_revenue(flows, {"head_m": 30}, 250, grid=grid).to_frame()
    >>> cases["synthetic_ratio_p90"].round(1).tolist()
    [0.9, 0.9]
    """
    is_record = not isinstance(source, Site)
    chosen = as_uncertainty(uncertainty, is_record)
    if (site or not is_record) and (mean_flow_m3s, mean_flow_error) != (None, None):
        raise InputError.of("revenue.mean_flow_at_site")
    if is_record and model:
        raise InputError.of("revenue.model_with_record")
    if is_record and site is None and atlas is not None:
        raise InputError.of("revenue.atlas_needs_site")
    curve = costs if isinstance(costs, CostCurve | None) else read_costs(costs, options)
    market = _market(tariff_per_mwh, curve)
    energy: EnergySource
    serving = None
    if isinstance(source, Site):
        of_record = {"gauge": gauge, "period": period, "year_start": year_start != 1}
        of_record |= {"date_format": options.date_format, "flow_unit": options.unit}
        for name, given in {**of_record, "area_km2": area_km2, "site": site}.items():
            if given:
                raise InputError.of("revenue.option_needs_record", option=Term(name))
        serving = atlas_for(atlas, [source.lon, source.lat])
        energy = site_source(serving, source, model, seed)
    else:
        energy = read_record_source(
            source, gauge, period, year_start, options, chosen, seed, area_km2
        )
        if site is not None:
            serving = atlas_for(atlas, [site.lon, site.lat])
            energy = moved_to_site(energy, serving, site)
        elif mean_flow_m3s is not None:
            energy = energy.transposed(mean_flow_m3s, mean_flow_error)
        elif mean_flow_error is not None:
            energy = energy.with_error(mean_flow_error)
        else:
            energy = energy.with_own_error()
    study = study_cases(energy, PlantDescription(plant), grid, market, progress)
    return study if serving is None else replace(study, **serving.identity)


def _market(tariff_per_mwh: float | None, costs: CostCurve | None) -> Market:
    if tariff_per_mwh is None and costs is not None:
        raise InputError.of("revenue.costs_need_tariff")
    require_positive({"tariff_per_mwh": tariff_per_mwh}, "money per MWh")
    return Market(tariff_per_mwh, costs)
