"""What one server holds open, and the answers that the workflows give from it."""

import copy
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from regiotool.atlas.query.answer import SiteAnswer
from regiotool.atlas.query.site import Site
from regiotool.base.progress import Progress
from regiotool.errors import InputError, ServiceError
from regiotool.formats.gis.dem_files import DemInput
from regiotool.messages import Message
from regiotool.web.atlases import AtlasPool
from regiotool.web.jobs import Jobs, report_progress
from regiotool.web.parameters import SiteRequest
from regiotool.workflows.site.location import delineated
from regiotool.workflows.site.site import evaluate_site
from regiotool.workflows.site.terrain_source import Delineator, is_auto, terrain_for

if TYPE_CHECKING:
    from regiotool.terrain.catchments import Catchment

_ANSWERS_AT_ONCE = 2  # more would only share the interpreter, and each holds an atlas open
_CATCHMENTS_AT_ONCE = 3  # a fetched terrain can take a gigabyte
_CATCHMENTS_KEPT = 64


class SharedTerrain:
    """A terrain that remembers its last catchments, so that a change of plant is quick."""

    def __init__(self, dem: DemInput, progress: Progress) -> None:
        # rasterio hides these while it outlines a mask, in a way that fails between threads.
        warnings.filterwarnings("ignore", ".*geotransform", module="rasterio.features")
        self.dem, self.is_fetched = dem, is_auto(dem)
        self.source: Delineator = terrain_for(dem, report_progress if self.is_fetched else progress)
        self._turns = threading.Semaphore(_CATCHMENTS_AT_ONCE)
        self._remembered = lru_cache(_CATCHMENTS_KEPT)(self._delineate)

    def delineate(self, lat: float, lon: float, area_km2: float | None = None) -> "Catchment":
        """The catchment of the river at a point, with a polygon that no other thread holds."""
        found = self._remembered(lat, lon, area_km2)
        return replace(found, polygon=copy.copy(found.polygon))

    def _delineate(self, lat: float, lon: float, area_km2: float | None) -> "Catchment":
        with self._turns:
            report_progress("Finding the catchment", 0, 0)
            return self.source.delineate(lat, lon, area_km2)


class Workspace:
    """The atlases, the terrain, the running jobs and a folder for uploads and downloads."""

    def __init__(self, atlas: Path | str | None, dem: DemInput | None, progress: Progress) -> None:
        self.atlases, self.jobs = AtlasPool(atlas), Jobs()
        self.terrain = None if dem is None else SharedTerrain(dem, progress)
        self._turns = threading.Semaphore(_ANSWERS_AT_ONCE)
        self._folder = tempfile.TemporaryDirectory("-web", "regiotool-", ignore_cleanup_errors=True)

    def close(self) -> None:
        """Delete the folder."""
        self._folder.cleanup()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """An empty folder for one request."""
        with tempfile.TemporaryDirectory(dir=self._folder.name, ignore_cleanup_errors=True) as own:
            yield Path(own)

    def answer(self, asked: SiteRequest) -> SiteAnswer:
        """What ``site`` answers."""
        site = self._on_terrain(asked, self._site(asked))
        return self._evaluate(asked, site)

    def page_answer(self, asked: SiteRequest) -> SiteAnswer:
        """The same, where it can be had. Two failures become questions for the area.

        A site for which the terrain has no catchment is answered without one, and a warning says
        so. A site that has no area is answered without its plant.
        """
        site = self._site(asked)
        try:
            site = self._on_terrain(asked, site)
        except (InputError, ServiceError) as error:
            site = replace(site, warnings=(Message("web.terrain_failed", reason=error),))
        if site.area_km2 is None:
            on_flows = replace(asked.assumptions, correlation=None, variance_ratio=None)
            asked = replace(asked, plant=None, assumptions=on_flows)
        return self._evaluate(asked, site)

    def _site(self, asked: SiteRequest) -> Site:
        with self._turns, self.atlases.lend_at(asked.atlas, asked.lon, asked.lat) as atlas:
            return asked.site(atlas)

    def _on_terrain(self, asked: SiteRequest, site: Site) -> Site:
        return delineated(site, self.terrain) if self.terrain and asked.uses_terrain else site

    def _evaluate(self, asked: SiteRequest, site: Site) -> SiteAnswer:
        with self._turns, self.atlases.lend_at(asked.atlas, asked.lon, asked.lat) as atlas:
            return evaluate_site(site, asked.plant, atlas, asked.assumptions)
