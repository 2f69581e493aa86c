"""Leave-one-out accuracy on the Santa Catarina benchmark, beside the peers' published scores.

    python -m benchmarks.accuracy

The observed values come from the benchmark's own table, not from regiotool.
"""

from dataclasses import replace

import pandas as pd

from benchmarks.common import REAL, print_markdown, santa_catarina
from regiotool import AtlasSources, Interpolation, validate_atlas
from regiotool.atlas.query.flow_models import Assumptions
from regiotool.atlas.validate.folds import Folds
from regiotool.atlas.validate.gauge_figures import FIRM, MEAN, Chain
from regiotool.base.estimate import estimate_columns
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


def scored_gauges() -> pd.DataFrame:
    path = REAL / "santa-catarina" / "scored_gauges.csv"
    return pd.read_csv(path, dtype={"code": str}).set_index("code")


def scores(table: dict) -> list[str]:
    """Mean absolute errors of mean and firm flow, and how often their intervals hold."""
    found = pd.DataFrame(table).set_index("code")
    scored = scored_gauges()
    assert list(found.index) == list(scored.index)
    keys = ("mean_flow_m3s", "firm_flow_m3s")
    errors = [(found[key] / scored[key] - 1).abs().mean(skipna=False) for key in keys]
    held = [scored[key].between(found[f"{key}_low"], found[f"{key}_high"]).mean() for key in keys]
    return [f"{100 * error:.1f}" for error in errors] + [f"{100 * share:.0f}" for share in held]


def on_the_peers_inputs(codes: list[str], **changes) -> dict:
    """Leave-one-out with only what the peers had, in the columns that ``scores`` reads.

    That is mlt, m, d and f at the other 52 scored gauges, from their observed days, with no rain,
    Fc/F = 2.4 and a correlation of 0.48. Only rtop had the catchments.
    """
    sources = santa_catarina(covariates={}, **changes)
    unfilled = replace(sources, records=replace(sources.records, fill=False))
    gauges = prepare_atlas(unfilled)[0].to_frame().loc[codes]
    table = gauges[["lat", "lon", "area_km2", "mlt", "m", "d", "f"]].reset_index()
    atlas = prepare_atlas(AtlasSources(table, catchments=sources.catchments))[0]
    chain = Chain(atlas, Assumptions("lognormal", correlation=0.48, variance_ratio=2.4))
    chain.observed = [{MEAN: flow_m3s} for flow_m3s in scored_gauges()[MEAN][codes]]
    folds = Folds(atlas, chain.names)
    found = [chain.predict(folds.without([row]), row) for row in range(len(codes))]
    columns = (estimate_columns(key, [each[key] for each in found]) for key in (MEAN, FIRM))
    return {"code": codes, **next(columns), **next(columns)}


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
    for label, changes in (("with catchments", {}), ("without", {"catchments": None})):
        found = on_the_peers_inputs(whole.table["code"], **changes)
        rows.append((f"regiotool on the peers' inputs, {label}", *scores(found)))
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
