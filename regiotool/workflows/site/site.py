"""The ``site`` command: everything that an atlas can say of one site."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import SiteAnswer
from regiotool.atlas.query.answering import answer_site
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS, Assumptions
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.default_atlas import atlas_for
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PlantDescription
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.stochastic.shot_noise.kern_equations import FAZENDA_MINEIRA_B2, KernBasin


def evaluate_site(
    site: Site,
    plant: Plant | Mapping[str, Any] | None = None,
    atlas: Atlas | Path | str | None = None,
    assumptions: Assumptions = DEFAULT_ASSUMPTIONS,
    *,
    measured: Input | None = None,
    read_options: ReadOptions = AUTO,
) -> SiteAnswer:
    """A site's flows and a plant's energy there, each with its 90% interval.

    Parameters
    ----------
    site : Site
        The outlet, with its drainage area in km² or its catchment.
    plant : Plant or dict, optional
        Without one, there are only flows. A dict of its values needs only ``head_m``, and may
        have ``design_ratio``, ``installed_power_mw`` or a ``residual_flow_m3s`` of "50% Q95".
    atlas : Atlas, path or str, optional
        "brazil", "bicca" or a folder. By default Bicca's where it covers the site, else Brazil's.
    assumptions : Assumptions, optional
        The model of daily flow, the power system and the seed.
    measured : path, Series or DataFrame, optional
        Daily or monthly flows measured at the site, in m³/s. They narrow every figure, and need
        an atlas that was built from records.
    read_options : ReadOptions, optional
        What ``measured`` leaves open, such as its decimal mark or unit of flow.

    Returns
    -------
    SiteAnswer
        Flows in m³/s and energies in MW, with the gauges behind them and the warnings.

    Raises
    ------
    InputError
        If the site is outside the atlas, or a plant is given without an area.
    AtlasError
        If the atlas cannot be opened.

    Examples
    --------
    >>> import regiotool as rt
    >>> answer = rt.evaluate_site(rt.Site(-26.90, -49.55, 420), rt.Plant(45, 12))
    >>> answer.atlas, round(answer.estimates["firm_energy_mw"].value, 1)
    ('bicca', 2.2)
    >>> plant = {"head_m": 45, "installed_power_mw": 4, "turbine": "auto"}
    >>> rt.evaluate_site(rt.Site(-26.90, -49.55, 420), plant).plant.turbine
    'francis'
    """
    assumptions.check_plant(plant is not None)
    atlas = atlas_for(atlas, [site.lon, site.lat])
    if measured is not None:
        from regiotool.workflows.site.measured import with_measured

        site, _ = with_measured(site, atlas, measured, read_options)
    described = None if plant is None else PlantDescription(plant)
    answer = answer_site(atlas, site, described, assumptions)
    notes = (site.measured.note,) if site.measured else ()
    return replace(answer, assumptions=(*notes, *answer.assumptions))


def with_kern(site: Site, atlas: Atlas, basin: KernBasin) -> Site:
    """The site with the shot noise, and so the mean flow, of Kern's equations. b2 is the map's."""
    local = atlas.at(site)
    b2 = local.estimate("b2").value if "b2" in local.names else FAZENDA_MINEIRA_B2
    specific = basin.model(b2).scaled(1000 / (basin.area_km2 or local.required_area_km2))
    given = {**specific.parameters, "mlt": specific.mean, **site.parameters}
    notice = Message("site.kern_errors")
    return replace(site, parameters=given, warnings=(*site.warnings, notice, *basin.warnings(b2)))
