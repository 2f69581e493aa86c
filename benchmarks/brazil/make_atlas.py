"""Make the bundled atlas of Brazil, in a few minutes. docs/atlas/brazil.md has the method.

python -m benchmarks.brazil.make_atlas [FOLDER]      by default data/brazil
"""

import shutil
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import regiotool
from benchmarks.brazil.climate import write_covariates
from benchmarks.brazil.daily_gauges import PERIOD, daily_networks, daily_statistics
from benchmarks.brazil.gauge_table import (
    INFERRED,
    NAMES,
    RELATIVE,
    NationalGauges,
    national_gauges,
)
from benchmarks.common import REAL
from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.covariates import with_covariates
from regiotool.atlas.fit.gauge_layout import Layout, map_projection
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.fit.settings import GAUSSIAN_PROCESS, Drift, Interpolation
from regiotool.atlas.store.bundled import BRAZIL, BUNDLED_FOLDERS
from regiotool.atlas.store.description import variable_entry
from regiotool.atlas.store.stored_model import save_description, save_model
from regiotool.flows.record import Period
from regiotool.formats.gis.states import MARGIN_KM, STATES_FILE, state_polygon, states

CRS = "EPSG:5880"  # SIRGAS 2000 / Brazil Polyconic
GAUGES = "ANA, CAMELS-BR, CABra"
LIMITS = {"largest_area_km2": 20_000, "gauged_within_km": 100, "least_gauges": 3}
CREDIT = (
    "Computed from ANA's flows, CAMELS-BR (Chagas et al. 2020, CC BY 4.0), CABra (Almagro et al. "
    "2021), Copernicus ERA5 and ONS's inflow energy. Borders: Natural Earth."
)


def national_atlas(table: NationalGauges, folder: Path, names: Sequence[str] = NAMES) -> Atlas:
    """The atlas, with its covariates in ``folder``. A surface is fitted when it is first used."""
    rasters = write_covariates(REAL, folder / "model" / "covariates")
    gauges = with_covariates(table.gauges, rasters)
    boundary = state_polygon([state.code for state in states()], MARGIN_KM)
    layout = Layout(gauges, map_projection(gauges, boundary, CRS))
    method = Interpolation(GAUSSIAN_PROCESS)
    model = RegionalModel(
        layout,
        tuple(names),
        method,
        Drift(tuple(rasters)),
        defaults=table.defaults,
        relative=RELATIVE,
    )
    description = {
        "name": BRAZIL,
        "region_name": "Brazil",
        "period": asdict(Period.parse(PERIOD)),
        "credit": CREDIT,
        "regiotool_version": regiotool.__version__,
        "inputs": {
            "bundled": BRAZIL,
            "gauges": GAUGES,
            "boundary": STATES_FILE.name,
            "map_crs": CRS,
        },
        "interpolation": method,
        "crs": layout.projection.crs,
        "gauge_count": len(gauges),
        "reference_area_km2": layout.area_range_km2[1],
        "limits": LIMITS,
        "inferred": INFERRED,
        "warnings": [],
    }
    return Atlas(model, boundary, description, folder, rasters)


def save(atlas: Atlas, table: NationalGauges) -> None:
    """Fit every surface, and write the model and the list of the gauges left out."""
    entries = {name: variable_entry(atlas.model, name, None) for name in atlas.names}
    save_model(atlas.folder, atlas)
    table.left_out.rename_axis("code").to_csv(atlas.folder / "left_out.csv", lineterminator="\n")
    save_description(atlas.folder, atlas.description | {"variables": entries})


def main(folder: Path) -> None:
    table = national_gauges(REAL, daily_statistics(daily_networks(REAL)))
    shutil.rmtree(folder / "model", ignore_errors=True)
    save(national_atlas(table, folder), table)
    print(table.left_out.groupby(["left_out_of", "reason"]).size(), table.defaults, sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else BUNDLED_FOLDERS[BRAZIL])
