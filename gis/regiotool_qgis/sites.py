"""``regiotool sites`` as an algorithm."""

from __future__ import annotations

from typing import Any

from .algorithm import Call
from .language import tr
from .parameters import PLANT, atlas, dem, dem_auto, plant, points, polygons
from .results import LayerAlgorithm, point_output, written_layer


class EvaluateSites(LayerAlgorithm):
    """Estimates flows and energy, with 90% intervals, at every point of a layer.

    Each point needs the field area_km2, a catchment with the same code, or an elevation raster.
    The fields head_m and design_flow_m3s, where they are filled, override the plant given here.

    A point that cannot be evaluated is drawn as a cross, and its row gives the reason.
    """

    subcommand = "sites"
    title = "Evaluate a point layer"

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_parameters(
            points("SITES", tr("Sites"), optional=False),
            polygons("CATCHMENTS", tr("Catchments of the sites")),
            dem(),
            dem_auto(),
            *atlas(),
            *plant(),
            point_output(tr("Evaluated sites")),
        )

    def execute(self, call: Call) -> dict[str, Any]:
        result = call.scratch / "evaluated.gpkg"
        call.arguments += [str(call.vector_file("SITES")), "-o", str(result)]
        call.add("--catchments", call.vector_file("CATCHMENTS"))
        call.add_dem()
        call.add_atlas()
        call.add_texts(*PLANT)
        call.run()
        return {"OUTPUT": self.write_output(call, written_layer(result))}
