"""Floods at the 53 gauges of the Santa Catarina benchmark, each left out of the atlas in turn."""

import csv
from dataclasses import replace

import numpy as np

from benchmarks.common import REAL, print_markdown, santa_catarina
from regiotool import Site, study_floods
from regiotool.atlas.validate.folds import Folds
from regiotool.flows.floods.study import record_floods
from regiotool.workflows.atlas.build import prepare_atlas

INPUTS = {
    "Catchments and rain": {},
    "Outlets and areas alone": {"catchments": None, "covariates": {}},
}
PERIODS = (10, 100)


def scores(atlas, codes) -> list[str]:
    """Errors and coverage against each gauge's own record, and its years above the floods."""
    folds, gauges, records = Folds(atlas, ["mean_annual_flood"]), atlas.gauges, atlas.records()
    errors, held, above = [], [], []
    for code in codes:
        row = gauges.codes.index(code)
        (lon, lat), area_km2 = gauges.lonlat[row], gauges.area_km2[row]
        site = Site(lat, lon, area_km2, gauges.catchments.get(code))
        found = study_floods(site, replace(atlas, model=folds.without([row])), PERIODS)
        assert code not in found.maxima_m3s
        own = record_floods(records[code], atlas.period, PERIODS)
        mapped, observed = (
            [each.mean_annual_flood_m3s, *(flood.daily_flow_m3s for flood in each.floods)]
            for each in (found, own)
        )
        errors.append([abs(a.value / b.value - 1) for a, b in zip(mapped, observed, strict=True)])
        held.append([a.low <= b.value <= a.high for a, b in zip(mapped, observed, strict=True)])
        above += [[q > flood.value for flood in mapped[1:]] for q in own.maxima_m3s[code].values()]
    columns = zip(np.mean(errors, 0), np.median(errors, 0), np.mean(held, 0), strict=True)
    cells = [f"{100 * a:.1f}, {100 * b:.1f}; {100 * c:.0f}" for a, b, c in columns]
    return [*cells, " and ".join(map(str, np.sum(above, 0))) + f" of {len(above)}"]


def main() -> None:
    with (REAL / "santa-catarina" / "scored_gauges.csv").open() as file:
        codes = [row["code"] for row in csv.DictReader(file)]
    print("Each cell: mean and median absolute error, and the share within the interval, in %.")
    rows = (
        [name, *scores(prepare_atlas(santa_catarina(**changes))[0], codes)]
        for name, changes in INPUTS.items()
    )
    header = ("Inputs", "Mean annual flood", "10 years", "100 years", "Years above those two")
    print_markdown(header, rows)


if __name__ == "__main__":
    main()
