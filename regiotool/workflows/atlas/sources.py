"""From a user's files or frames to the gauges of an atlas."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.atlas import variables
from regiotool.atlas.fit.settings import Drift
from regiotool.atlas.gauges import Gauges
from regiotool.atlas.variables import KNOWN
from regiotool.base.progress import Progress
from regiotool.base.resources import DATA_DIR
from regiotool.errors import InputError, listing
from regiotool.flows.network.neighbours import flag_far_from_neighbours
from regiotool.flows.network.network import Network
from regiotool.formats.gis.dem_files import DemInput, dem_paths
from regiotool.formats.points.coordinates import Bounds
from regiotool.formats.points.reader import Points, read_points
from regiotool.formats.tables.frames import Input, is_path
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message, Term
from regiotool.stochastic.shot_noise.fit import fit_columns
from regiotool.workflows.atlas.gauge_catchments import add_catchments, add_covariates
from regiotool.workflows.atlas.gauge_columns import table_columns, unit_doubts
from regiotool.workflows.records.network import (
    DEFAULT_SETTINGS,
    RIVER,
    RecordSettings,
    load_network,
)
from regiotool.workflows.records.stats import days_used
from regiotool.workflows.site.location import TERRAIN_ATTRIBUTES

BUNDLED_GAUGES = DATA_DIR / "gauges.csv"
BUNDLED_BOUNDARY = DATA_DIR / "boundary.geojson"
_FOR_SHOT_NOISE = ("mlt", "cv", "f", "m")
_ENOUGH_FOR_ANY_METHOD = 10  # gauges
_MIN_SHARE_WITH_ATTRIBUTE = 0.9


@dataclass(frozen=True)
class AtlasSources:
    """What an atlas is built from. Rasters are files; the rest may be frames or shapes instead.

    Attributes
    ----------
    gauges : path, DataFrame or GeoDataFrame, optional
        A row a gauge, with its code and position. By default the bundled ones.
    flows : path, DataFrame, Series or a list of them
        Daily flows in m³/s, whose statistics are then mapped. A path may be a folder or a zip.
    records : RecordSettings
        How those flows become statistics.
    catchments : path, GeoDataFrame or GeoSeries, optional
        The gauges' polygons, joined by code.
    dem : path or list of paths, optional
        A raster of elevations in metres, or of D8 directions, to find the polygons not given.
    covariates : dict of paths
        Rasters that help to predict, by name.
    attributes : list of str
        Columns of ``gauges`` that help to predict, where a site gives them.
    region : str, optional
        A column of labels, each with its own level.
    variables : list of str
        The columns to map. By default the flow parameters that are there.
    crs : str, optional
        Of the columns x and y, such as "EPSG:31982".
    boundary : path, GeoDataFrame or polygon, optional
        The region to map. By default a margin round the gauges.
    read_options : ReadOptions
        What the files leave open.
    bundled : str, optional
        In place of ``gauges``: "bicca", the default, or "brazil", which is fitted already.
    state : str or list of str
        Brazilian states to map, such as "MG". Beyond Bicca's two, they make "brazil" the default.
    """

    gauges: Input | None = None
    flows: Sequence[Input] | Input = ()
    records: RecordSettings = DEFAULT_SETTINGS
    catchments: Input | None = None
    dem: DemInput | None = None
    covariates: Mapping[str, Path] = field(default_factory=dict)
    attributes: Sequence[str] = ()
    region: str | None = None
    variables: Sequence[str] = ()
    crs: str | None = None
    boundary: Input | None = None
    read_options: ReadOptions = AUTO
    bundled: str | None = None
    state: Sequence[str] | str = ()

    @property
    def states(self) -> list[str]:
        """``state`` as a list."""
        return [self.state] if isinstance(self.state, str) else list(self.state or ())

    @property
    def flow_inputs(self) -> list[Input]:
        """``flows`` as a list, also where one file or frame was given alone."""
        flows: Any = self.flows
        return [flows] if is_path(flows) or hasattr(flows, "ndim") else list(flows or ())

    @property
    def files(self) -> list[Path]:
        """Every file and folder that is read."""
        single = (self.gauges, self.records.system_energy, self.catchments, self.boundary)
        every = (*single, *dem_paths(self.dem), *self.flow_inputs, *self.covariates.values())
        return [Path(path) for path in every if is_path(path)]


@dataclass(frozen=True, eq=False)
class Study:
    """The gauges with their columns, what to map, and an account of the records."""

    gauges: Gauges
    mapped: tuple[str, ...]
    supporting: tuple[str, ...]
    drift: Drift
    network: Network | None
    account: dict[str, Any]
    warnings: tuple[str, ...]


def read_study(sources: AtlasSources, bounds: Bounds | None, progress: Progress) -> Study:
    """Read and join everything that is known of the gauges."""
    _check_options(sources)
    table = BUNDLED_GAUGES if sources.gauges is None else sources.gauges
    options = AUTO if sources.gauges is None else sources.read_options
    points = read_points(table, sources.crs, options, bounds=bounds)
    region = sources.region and points.table.require(sources.region)
    labels = {"river": points.find(*RIVER)} | ({region: region} if region else {})
    texts = {name: tuple(points.text(column)) for name, column in labels.items() if column}
    gauges = Gauges(points.codes, points.names, points.lonlat, points.area_km2, {}, texts)
    gauges, notices = add_catchments(gauges, sources.catchments, sources.dem, progress)
    points = replace(points, area_km2=gauges.area_km2)
    asked = (*sources.variables, *sources.attributes)
    columns, doubts = table_columns(points, _known_in_table(sources), asked)
    gauges, notices = replace(gauges, columns=gauges.columns | columns), notices + doubts
    network = None
    account: dict[str, Any] = {}
    if sources.flow_inputs:
        gauges, network, account = _with_statistics(gauges, points, sources, notices, progress)
    elif "mlt" in gauges.columns:
        notices += flag_far_from_neighbours(gauges.codes, gauges.lonlat, gauges.columns["mlt"])
    gauges, gaps = add_covariates(gauges, sources.covariates)
    if _wants_shot_noise(sources) and _can_fit(gauges):
        gauges = replace(gauges, columns=gauges.columns | fit_columns(gauges.columns))
    mapped, supporting = _choose_variables(sources, gauges, points)
    drift = Drift(tuple(sources.covariates), _attributes(sources, gauges, points), region)
    if both := {*mapped, *supporting} & {*drift.covariates, *drift.attributes}:
        raise InputError.of("build.mapped_and_drift", names=listing(sorted(both), most=12))
    if not sources.flow_inputs:
        notices += unit_doubts(gauges, [n for n in mapped if n not in variables.SHOT_NOISE])
        notices += _left_unmapped(sources, gauges, mapped)
    warnings = (*points.warnings, *notices, *gaps, *_blanks(gauges, mapped, drift))
    return Study(gauges, mapped, supporting, drift, network, account, warnings)


def _check_options(sources: AtlasSources) -> None:
    """Refuse what describes a file that is not given, and a covariate named like a variable."""
    options = sources.read_options
    if not sources.flow_inputs and (options.unit or options.date_format):
        raise InputError.of("build.options_need_flows")
    if sources.gauges is None and (sources.crs or (options != AUTO and not sources.flow_inputs)):
        raise InputError.of("build.options_need_gauges")
    for name in sources.covariates:
        if name in (*KNOWN, "area_km2", "years", "code", "name", "river", sources.region):
            raise InputError.of("build.reserved_covariate", name=name)


def _known_in_table(sources: AtlasSources) -> list[str]:
    """The variables to read from the table: none where records give them, and no more than help."""
    if sources.flow_inputs:
        return []
    asked = {name.lower() for name in (*sources.variables, *sources.attributes)}
    asked |= set(_helpers(asked))
    return [name for name in KNOWN if _wants_shot_noise(sources) or name in asked]


def _helpers(mapped: Collection[str]) -> tuple[str, ...]:
    """What a site's energy needs beside these maps, where the gauges have it."""
    if not {"m", "d"} <= set(mapped):
        return ()
    curves = (variables.VARIANCE_RATIO, variables.CORRELATION) if "f" in mapped else ()
    return ("dry_share", *curves)


def _with_statistics(
    gauges: Gauges,
    points: Points,
    sources: AtlasSources,
    notices: list[Message],
    progress: Progress,
) -> tuple[Gauges, Network, dict[str, Any]]:
    nested = gauges.nested() if gauges.catchments else None
    flows: list[Any] = [Path(each) if is_path(each) else each for each in sources.flow_inputs]
    loaded = load_network(flows, points, sources.records, sources.read_options, nested, progress)
    full = bool({*sources.variables, *sources.attributes} - set(KNOWN))
    statistics = loaded.network.statistics(full=full, progress=progress)
    notices += [*loaded.warnings, *statistics.warnings]
    kept = gauges.take(loaded.rows[statistics.rows])
    account = {
        "period": statistics.period,
        "dropped": loaded.dropped | statistics.dropped,
        "days_read": loaded.counts,
        "days_used": days_used(loaded.network, statistics),
        "donors": statistics.donors,
    }
    return replace(kept, columns=kept.columns | statistics.columns), loaded.network, account


def _wants_shot_noise(sources: AtlasSources) -> bool:
    return not sources.variables or any(
        n.lower() in variables.SHOT_NOISE for n in sources.variables
    )


def _can_fit(gauges: Gauges) -> bool:
    """Whether the gauges lack shot-noise parameters, and have what it takes to fit them."""
    lacking = not set(variables.SHOT_NOISE) <= set(gauges.columns)
    return lacking and set(_FOR_SHOT_NOISE) <= set(gauges.columns)


def _column(name: str, gauges: Gauges, points: Points, term: str) -> str:
    for spelling in (name.lower() if name.lower() in KNOWN else name, points.find(name)):
        if spelling in gauges.columns:
            return str(spelling)
    raise InputError.of(
        "build.unknown_column",
        term=Term(term),
        name=name,
        source=points.source,
        names=listing(dict.fromkeys((*points.value_columns(), *gauges.columns)), most=12),
    )


def _choose_variables(
    sources: AtlasSources, gauges: Gauges, points: Points
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    there = {name for name, column in gauges.columns.items() if not np.isnan(column).all()}
    if not np.any(gauges.columns.get("dry_share", 0.0) > 0):
        there -= {"dry_share"}
    if sources.variables:
        asked = (_column(name, gauges, points, "variables") for name in sources.variables)
        mapped = tuple(dict.fromkeys(asked))
        return mapped, tuple(name for name in _helpers(mapped) if name in there - set(mapped))
    if not there >= set(variables.DURATION_CURVE):  # a lone q95 is as likely to be in m³/s
        there -= {*variables.DURATION_CURVE, variables.Q7_10}
    floods = gauges.columns.get(variables.MEAN_ANNUAL_FLOOD, np.zeros(0))
    if np.isfinite(floods).sum() < min(len(gauges), _ENOUGH_FOR_ANY_METHOD):
        there -= {variables.MEAN_ANNUAL_FLOOD}  # gauges without a complete year have none
    if not there >= set(variables.MONTHS):
        there -= set(variables.MONTHS)
    mapped = tuple(name for name in variables.WITH_RASTERS if name in there)
    if not mapped:
        raise InputError.of(
            "build.no_values",
            source=points.source,
            names=", ".join(variables.LOGNORMAL),
            choices=listing(gauges.columns, most=12),
        )
    return mapped, tuple(name for name in variables.SUPPORTING if name in there)


def _attributes(sources: AtlasSources, gauges: Gauges, points: Points) -> tuple[str, ...]:
    names = [_column(name, gauges, points, "attributes") for name in sources.attributes]
    for name in TERRAIN_ATTRIBUTES if sources.dem else ():
        if (
            name in gauges.columns
            and np.isfinite(gauges.columns[name]).mean() >= _MIN_SHARE_WITH_ATTRIBUTE
        ):
            names.append(name)
    return tuple(dict.fromkeys(names))


def _left_unmapped(sources: AtlasSources, gauges: Gauges, mapped: Sequence[str]) -> list[Message]:
    names = [name for name in variables.LOW_FLOWS if name in gauges.columns and name not in mapped]
    if sources.variables or not names:
        return []
    notice = Message("build.partial_duration_curve", names=", ".join(names))
    return [notice]


def _blanks(gauges: Gauges, mapped: Sequence[str], drift: Drift) -> Iterator[Message]:
    def blank(name: str) -> str:
        return listing(np.array(gauges.codes)[np.isnan(gauges.columns[name])].tolist(), most=12)

    for name in mapped:
        if codes := blank(name):
            yield Message("build.blank_values", name=name, gauges=codes)
    for name in (*drift.covariates, *drift.attributes):
        if codes := blank(name):
            yield Message("build.blank_drift", name=name, gauges=codes)
    if np.any(gauges.columns.get("shot_noise_exact", 1.0) == 0):
        inexact = np.array(gauges.codes)[gauges.columns["shot_noise_exact"] == 0]
        yield Message("build.inexact_shot_noise", gauges=listing(inexact.tolist(), most=12))
