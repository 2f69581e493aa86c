"""How well each fit of shot noise reproduces the record that it was fitted to.

The gauges are the 53 of the accuracy benchmark, in 1977-2006. Each model generates 2000 years.
"""

import csv
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.common import REAL, print_markdown
from regiotool.base.arrays import Floats
from regiotool.flows.aggregate import aggregate
from regiotool.flows.duration_curve import duration_curve
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.statistics import mean, record_statistics, standard_deviation
from regiotool.formats.records.daily import read_records
from regiotool.stochastic.shot_noise.fit import ShotNoiseFit, fit_statistics
from regiotool.stochastic.shot_noise.record_fit import fit_record
from regiotool.stochastic.shot_noise.simulation import generate

CAPS = (0.5, 1.0, 2.0)
YEARS = 2000


def from_table(record: TimeSeries) -> ShotNoiseFit:
    """The default fit, given only what a table of gauges holds."""
    own = record_statistics(record)
    return fit_statistics(own.mean, own.cv, own.r1, own.f, own.m, own.d, dry_share=own.dry_share)


FITS: dict[str, Callable[[TimeSeries], ShotNoiseFit]] = {
    "`capped`, from a record": fit_record,
    "`capped`, from a table": from_table,
    "`moments`": lambda record: fit_record(record, "moments"),
    "`kern`": lambda record: fit_record(record, "kern"),
}


def scored(record: TimeSeries) -> Floats:
    """Capped means, capped annual s.d., the uncapped one and Q95, all over the mean flow."""
    flows = record.values / mean(record.values)
    capped = [replace(record, values=np.minimum(flows, cap)) for cap in (*CAPS, np.inf)]
    means = [mean(each.values) for each in capped[:-1]]
    sds = [standard_deviation(aggregate(each, "annual", "skip").values) for each in capped]
    return np.array([*means, *sds, duration_curve(flows, 0.95)])


def main() -> None:
    """Print the median absolute error, and the median error, in percent."""
    folder = REAL / "santa-catarina"
    with (folder / "scored_gauges.csv").open() as file:
        paths = [folder / "hidroweb" / f"{row['code']}.csv" for row in csv.DictReader(file)]
    records = [r.within(Period(1977, 2006)) for r in read_records(paths).records.values()]
    truth = np.array([scored(record) for record in records])
    rows, typical = [], []
    for name, fit in FITS.items():
        fits = [fit(record) for record in records]
        series = (generate(f.model, 365 * YEARS, seed=i)[0] for i, f in enumerate(fits))
        ours = np.array([scored(TimeSeries("", np.datetime64("2101-01-01"), x)) for x in series])
        errors = 100 * (ours / truth - 1)
        typical.append(np.median(np.abs(errors), axis=0))
        pairs = zip(typical[-1], np.median(errors, axis=0), strict=True)
        matched = f"{sum(f.exact for f in fits)} of {len(fits)}"
        rows.append([name, *(f"{size:.1f} ({bias:+.0f})" for size, bias in pairs), matched])
    columns = [f"{name}, cap {cap:g}" for name in ("Mean", "Annual s.d.") for cap in CAPS]
    print_markdown(["Fit", *columns, "Annual s.d., no cap", "Q95", "Exact"], rows)
    at_the_mean_flow = np.array(typical)[:, [1, 4]]
    if not np.all(at_the_mean_flow[:2].max(axis=0) < at_the_mean_flow[2:].min(axis=0)):
        raise SystemExit("The default fit no longer beats both published ones.")


if __name__ == "__main__":
    main()
