"""How far real flows lie from the lognormal of their own m and d, beside what intervals allow."""

import numpy as np

from benchmarks.common import print_markdown, santa_catarina
from regiotool.atlas.fit.settings import RegionalDefaults
from regiotool.base.estimate import Z_90
from regiotool.flows.capping import default_system_correlation
from regiotool.flows.distributions.lognormal import Lognormal
from regiotool.flows.distributions.normal import normal_quantile
from regiotool.workflows.atlas.build import prepare_atlas

DEFAULTS = RegionalDefaults()


def spread(errors: np.ndarray) -> str:
    """The s.d. of a centred normal law that holds as many of the errors in its 90% interval."""
    return f"{np.nanquantile(np.abs(errors), 0.9) / Z_90:.2f}"


def main() -> None:
    gauges = prepare_atlas(santa_catarina(covariates={}))[0].gauges
    columns = gauges.take(np.flatnonzero(gauges.columns["q98"] > 0)).columns
    law, rows = Lognormal(columns["m"], columns["d"]), []
    for percent in (98, 95, 90, 50, 10, 2):
        errors = np.log(columns[f"q{percent}"] / law.quantile(percent / 100))
        squared_score = float(normal_quantile(percent / 100)) ** 2
        allowed = DEFAULTS.quantile_misfit + DEFAULTS.quantile_misfit_per_z2 * squared_score
        rows.append((f"ln Q{percent}", spread(errors), f"{allowed:.2f}"))
    capped = law.capped_moment(1, columns["mlt"])
    allowed = law.partial_moment(1, 0.0, columns["mlt"]) / capped * DEFAULTS.scale_misfit
    errors = np.log(columns["capped_mean_1"] * columns["mlt"] / capped)
    rows.append(("ln of the mean capped at mlt", spread(errors), f"{np.median(allowed):.2f}"))
    errors = columns["correlation_1"] - default_system_correlation(1.0)
    rows.append(("Correlation with the system", spread(errors), DEFAULTS.correlation_sd))
    print_markdown(("", "S.d. at the gauges", "Allowed for"), rows)


if __name__ == "__main__":
    main()
