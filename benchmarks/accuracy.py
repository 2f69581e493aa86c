"""Leave-one-out accuracy on the Santa Catarina benchmark, beside the peers' published scores.

The observed values come from the benchmark's own table, not from regiotool.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from common import REAL, print_markdown, santa_catarina

from regiotool import Atlas, Interpolation, Site, validate_atlas
from regiotool.atlas.query.flow_models import Assumptions
from regiotool.atlas.query.pipeline import Query
from regiotool.atlas.query.site_catchment import place
from regiotool.atlas.validate.folds import Folds
from regiotool.energy.firm_energy import BICCA_SYSTEM
from regiotool.flows.capping import along_ladder, cap_column
from regiotool.workflows.atlas.build import prepare_atlas

SCORED = {"min_years": 20, "max_area_km2": 5000}
# Mean absolute error in percent, of mean and of firm flow, as measured for the benchmark.
PEERS = {
    "R rtop 0.6": (16.2, 12.5),
    "R automap 1.1": (15.0, 15.1),
    "PyKrige 1.7.3": (17.7, 16.2),
    "IDW": (15.6, 15.5),
    "Thiessen": (16.5, 15.5),
}


def scores(table: dict) -> list[str]:
    """Mean absolute errors of mean and firm flow, and how often their intervals hold."""
    found = pd.DataFrame(table).set_index("code")
    path = REAL / "santa-catarina" / "scored_gauges.csv"
    scored = pd.read_csv(path, dtype={"code": str}).set_index("code")
    assert list(found.index) == list(scored.index)
    keys = ("mean_flow_m3s", "firm_flow_m3s")
    errors = [(found[key] / scored[key] - 1).abs().mean(skipna=False) for key in keys]
    held = [scored[key].between(found[f"{key}_low"], found[f"{key}_high"]).mean() for key in keys]
    return [f"{100 * error:.1f}" for error in errors] + [f"{100 * share:.0f}" for share in held]


def direct_firm_error(atlas: Atlas, table: dict) -> str:
    """The error in firm flow when the capped mean and its annual s.d. are mapped, cap by cap."""
    folds, caps, errors = Folds(atlas, atlas.flow_names), (0.5, 1.0, 2.0), []
    for code, design_m3s, observed_m3s in zip(
        *(table[key] for key in ("code", "mean_flow_m3s_observed", "firm_flow_m3s_observed")),
        strict=True,
    ):
        row = atlas.gauges.codes.index(code)
        model = folds.without([row])
        names = [[cap_column(f"capped_{kind}", cap) for cap in caps] for kind in ("mean", "sd")]
        for name in names[0] + names[1]:
            model.gauges.columns[name] = model.gauges.columns[name] * model.gauges.columns["mlt"]
        model = replace(model, names=(*model.names, *names[0], *names[1]))
        (lon, lat), area_km2 = atlas.gauges.lonlat[row], atlas.gauges.area_km2[row]
        local = place(model, atlas.rasters, Site(lat, lon, area_km2, atlas.gauges.catchments[code]))
        ratio = design_m3s / local.mean_flow().value
        mean, sd = (
            np.exp(
                along_ladder(ratio, np.log([local.estimate(n).value for n in each]), ladder=caps)
            )
            for each in names
        )
        k1, k2, _ = BICCA_SYSTEM.coefficients
        rho = Query.of([local], Assumptions()).central.correlation(np.asarray(ratio)).item()
        firm_m3s = (k1 * mean - k2 * rho * sd) * area_km2 / 1000
        errors.append(abs(firm_m3s / observed_m3s - 1))
    return f"{100 * np.mean(errors):.1f}"


def main() -> None:
    atlas = prepare_atlas(santa_catarina())[0]
    whole = validate_atlas(atlas, **SCORED)
    rows = [("regiotool", *scores(whole.table))]
    for label, variant, model in (
        ("--model lognormal", atlas, "lognormal"),
        ("--model shot-noise", atlas, "shot-noise"),
        ("without the rain raster", prepare_atlas(santa_catarina(covariates={}))[0], None),
        (
            "without rain or catchments",
            prepare_atlas(santa_catarina(covariates={}, catchments=None))[0],
            None,
        ),
        ("--method kriging", prepare_atlas(santa_catarina(), Interpolation("kriging"))[0], None),
    ):
        found = validate_atlas(variant, schemes=["leave-one-out"], model=model, **SCORED)
        rows.append((f"regiotool {label}", *scores(found.table)))
    rows.append(("Capped mean and s.d. mapped", "", direct_firm_error(atlas, whole.table), "", ""))
    rows += [(name, *errors, "", "") for name, errors in PEERS.items()]
    print_markdown(("", "Mean flow, %", "Firm flow, %", "Mean held, %", "Firm held, %"), rows)
    print_markdown(
        ("Quantity", "Scheme", "By", "Bias, %", "Mean error, %", "Median, %", "R²", "Held, %"),
        [
            (
                *(s.quantity, s.scheme, s.predictor),
                *(
                    f"{x:.1f}"
                    for x in (s.bias_percent, s.mean_error_percent, s.median_error_percent)
                ),
                *(f"{s.r2:.2f}", f"{s.coverage_percent:.0f}"),
            )
            for s in whole.scores
        ],
    )


if __name__ == "__main__":
    main()
