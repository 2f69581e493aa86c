"""How far `rivers` lies from `site --dem` at the same points, on the Upper Iguaçu.

    python -m benchmarks.methods.rivers_agreement [ATLAS]

`rivers` sums local runoff, so that flow is conserved; `site` predicts each catchment by itself.
"""

import sys

import numpy as np

from benchmarks.common import REAL, print_markdown
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.energy.plant import Plant
from regiotool.formats.gis.dem import open_terrain
from regiotool.workflows.site.rivers import RiverOptions, map_rivers
from regiotool.workflows.site.site import evaluate_site

COLUMNS = {
    "mean_flow_m3s": "mean_flow_m3s",
    "q95_m3s": "q95_m3s",
    "mean_energy_mw_per_m": "mean_energy_mw",
    "firm_energy_mw_per_m": "firm_energy_mw",
}


def main(atlas_path: str | None = None) -> None:
    atlas, terrain = open_atlas(atlas_path), open_terrain(REAL / "terrain/upper_iguacu_dem.tif")
    columns = map_rivers(terrain, atlas, RiverOptions()).columns
    differences, factors = [], []
    for row in np.flatnonzero(columns["atlas_coverage"] == 1):
        lat, lon = columns["outlet_lat"][row], columns["outlet_lon"][row]
        catchment = terrain.delineate(lat, lon)
        assert abs(catchment.area_km2 / columns["area_km2"][row] - 1) < 1e-4
        place = Site(lat, lon, catchment.area_km2, catchment.polygon)
        plant = Plant(1.0, atlas.at(place).mean_flow().value)
        site = evaluate_site(place, plant, atlas).to_frame()["value"]
        differences.append([columns[ours][row] / site[key] - 1 for ours, key in COLUMNS.items()])
        factors.append([columns["site_factor"][row]])
    adjusted = (1 + np.array(differences)) * factors - 1
    spread = np.percentile(differences, [50, 0, 100], axis=0).T
    spread = np.hstack([spread, np.percentile(adjusted, [50, 0, 100], axis=0).T])
    print_markdown(
        [
            f"{len(differences)} reaches, rivers over site",
            "Median",
            "Lowest",
            "Highest",
            "Times `site_factor`: median",
            "Lowest",
            "Highest",
        ],
        [
            [f"`{name}`", *(f"{share:+.1%}" for share in shares)]
            for name, shares in zip(COLUMNS, spread, strict=True)
        ],
    )
    assert np.abs(spread[:, 0]).max() < 0.10, "rivers and site have drifted apart"


if __name__ == "__main__":
    main(*sys.argv[1:])
