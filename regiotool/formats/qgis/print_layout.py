"""A print layout of each variable, on an A4 sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from regiotool.formats.qgis.caption import DECIMAL_MARKS, HEMISPHERES, Caption
from regiotool.formats.qgis.layers import ContextTable, ProjectLayer
from regiotool.formats.qgis.templates import Style, new_uuid
from regiotool.spatial.grid import round_up

Extent = tuple[float, float, float, float]

MAP_MM = (200.0, 150.0)
_LONGEST_TITLE = 70


@dataclass(frozen=True)
class ProjectSetting:
    """What places and explains a project's maps. Extents are west, south, east and north.

    ``context`` is listed from the top down. ``far`` is the land far from each variable's gauges.
    With an ``outline``, it is drawn in place of the rasters' boundary.
    """

    view: Extent
    grid_degrees: float
    captions: Mapping[str, Caption]
    context: Sequence[ContextTable]
    outline: ContextTable | None
    far: Mapping[str, ContextTable]
    locator: ContextTable | None
    locator_crs: str
    locator_view: Extent


@dataclass(frozen=True)
class PrintLayout:
    """``layers`` are drawn from the top down. ``styles`` replace their own, by layer id."""

    name: str
    caption: Caption
    layers: Sequence[ProjectLayer]
    styles: Mapping[str, Style]
    map_uuid: str = field(default_factory=new_uuid)

    @property
    def title(self) -> str:
        """The name, cut to what fits across the page."""
        return self.name if len(self.name) <= _LONGEST_TITLE else self.name[:_LONGEST_TITLE] + "…"

    @property
    def legend(self) -> list[ProjectLayer]:
        """The colours come first."""
        listed = [layer for layer in self.layers if layer.in_legend]
        return sorted(listed, key=lambda layer: layer.provider != "gdal")


def fitted(view: Extent) -> Extent:
    """A view widened or heightened to the shape of the layout's map."""
    west, south, east, north = view
    half = max((east - west) / MAP_MM[0], (north - south) / MAP_MM[1]) / 2
    x, y = (west + east) / 2, (south + north) / 2
    return x - half * MAP_MM[0], y - half * MAP_MM[1], x + half * MAP_MM[0], y + half * MAP_MM[1]


def page_values(setting: ProjectSetting, lang: str) -> dict[str, Any]:
    """What the layouts of one project share."""
    west, _, east, _ = view = fitted(setting.view)
    segment_m = round_up((east - west) / 20)
    unit, kind, metres = ("km", "km", 1000) if segment_m >= 1000 else ("m", "meters", 1)
    (eastern, western), (northern, southern) = HEMISPHERES[lang]
    angle = "if(@grid_number > 180, @grid_number - 360, @grid_number)"
    letter = (
        f"if(round({angle}, 6) IN (0, 180, -180), '', if(@grid_axis = 'x', "
        f"if({angle} < 0, '{western}', '{eastern}'), if({angle} < 0, '{southern}', '{northern}')))"
    )
    number = f"replace(to_string(abs(round({angle}, 6))), '.', '{DECIMAL_MARKS[lang]}')"
    return {
        "size": MAP_MM,
        "extent": corners(view),
        "locator_extent": corners(setting.locator_view),
        "grid_degrees": setting.grid_degrees,
        "grid_label": f"{number} || '°' || {letter}",
        "scale": {"segment": segment_m / metres, "unit": unit, "kind": kind},
    }


def corners(extent: Sequence[float]) -> dict[str, float]:
    """An extent by QGIS's names."""
    return dict(zip(("xmin", "ymin", "xmax", "ymax"), map(float, extent), strict=True))
