"""How good a series at an ungauged site is, and how much a short measured record adds.

    python -m benchmarks.methods.series_accuracy ATLAS [--cache FOLDER]

ATLAS is Santa Catarina, built from its records for 1977-2006 with catchments and rain. Each of the
53 scored gauges is left out of the donors, the gap filling, the variograms and the choice of
method. That takes some minutes, so --cache keeps the refitted maps for the next run.
"""

import argparse
import csv
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import regiotool as rt
from benchmarks.common import REAL
from regiotool.atlas.fit.regional_model import MAP
from regiotool.atlas.query.answering import answer_site
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS
from regiotool.atlas.series.neighbours import NearbyRecords
from regiotool.atlas.series.site_series import SiteSeries
from regiotool.atlas.series.weighing import weigh
from regiotool.atlas.validate.folds import Folds
from regiotool.base.arrays import Floats
from regiotool.base.estimate import Estimate
from regiotool.energy.record_study import study_record
from regiotool.flows.aggregate import aggregate, complete_years, days_by_year
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.files.json_text import json_text

MEASURED = {"3 months": 91, "1 year": 365, "1 year, monthly": 365, "3 years": 3 * 365}
STARTS_A_GAUGE = 4


def without(atlas: rt.Atlas, row: int, folds: Folds, cache: Path | None) -> rt.Atlas:
    """The atlas that lacks one gauge."""
    model, names = folds.without([row]), atlas.flow_names
    model = replace(model, names=names)
    saved = cache and cache / f"{atlas.gauges.codes[row]}.json"
    if saved and saved.exists():
        model = replace(model, stored=json.loads(saved.read_text("utf-8")))
    elif saved:
        saved.parent.mkdir(parents=True, exist_ok=True)
        saved.write_text(json_text({n: {MAP: model.surface(n).to_json()} for n in names}), "utf-8")
    return replace(atlas, model=model, load_network=lambda: atlas.network)


def efficiency(estimated: Floats, observed: Floats) -> float:
    """Nash and Sutcliffe's, on the steps that were observed."""
    return float(1 - np.nanmean((estimated - observed) ** 2) / np.nanvar(observed))


def held(series: TimeSeries, observed: Floats) -> float:
    """The share of the observed steps that lie within the band."""
    inside = (series.low <= observed) & (observed <= series.high)
    return float(inside.sum() / np.isfinite(observed).sum())


def against(label: str, found: Estimate, truth: float) -> Iterator[tuple[str, float]]:
    """An estimate's error, and its interval's width and success."""
    yield f"{label}: error %", 100 * abs(found.value / truth - 1)
    yield f"{label}: interval holds %", 100.0 * (found.low <= truth <= found.high)
    yield f"{label}: interval's width %", 100 * (found.high - found.low) / found.value


def figures_at(site: rt.Site, plant: rt.Plant, atlas: rt.Atlas) -> dict[str, Estimate]:
    """What ``site`` answers, without the sweep and the curves, which take most of its time."""
    return dict(answer_site(atlas, site, plant, DEFAULT_ASSUMPTIONS, detailed=False).estimates)


def gauge_scores(atlas: rt.Atlas, site: rt.Site, record: TimeSeries) -> Iterator[tuple[str, float]]:
    """The scores at one gauge, which the atlas lacks."""
    period = atlas.period
    observed = complete_years(record, period)
    days = replace(record.within(period), values=observed)
    months, mean_m3s = (
        aggregate(days, "monthly", "skip", period).values,
        float(np.nanmean(observed)),
    )
    neighbours = NearbyRecords.of(atlas, site, atlas.at(site))
    given = replace(site, parameters={"mlt": 1000 * mean_m3s / site.area_km2})
    blind = SiteSeries(atlas.at(site), neighbours)
    for label, series in {
        "mean given": SiteSeries(atlas.at(given), neighbours),
        "blind": blind,
    }.items():
        daily, monthly = (series.record(period, step, None) for step in ("daily", "monthly"))
        logs = np.log(np.array([daily.values, observed]) + 0.02 * mean_m3s)
        yield f"{label}: daily NSE", efficiency(daily.values, observed)
        yield f"{label}: NSE of logs", efficiency(*logs)
        yield f"{label}: monthly NSE", efficiency(monthly.values, months)
        yield (
            f"{label}: days missing or without a donor",
            np.char.startswith(daily.source, "s").sum() + np.isnan(daily.values).sum(),
        )
        yield f"{label}: daily band holds %", 100 * held(daily, observed)
        yield f"{label}: monthly band holds %", 100 * held(monthly, months)
    plant = rt.Plant(30, mean_m3s)
    at_site = figures_at(site, plant, atlas)
    rho = at_site["system_correlation"].value
    on_series, on_record = (
        study_record(plant, each, correlation=rho).estimates for each in (daily, days)
    )
    for key in ("mean_energy_mw", "firm_energy_mw"):
        yield (
            f"series against site, {key}: %",
            100 * abs(on_series[key].value / at_site[key].value - 1),
        )
    keys = ("mean_flow_m3s", "q95_m3s", "mean_energy_mw")
    for key in keys:
        yield from against(f"atlas alone, {key}", at_site[key], on_record[key].value)
    years = period.years[days_by_year(days, period) > 0]
    for label, length in MEASURED.items():
        for number, year in enumerate(
            years[np.linspace(1, len(years) - 4, STARTS_A_GAUGE).astype(int)]
        ):
            short = days.within(Period(year, year + 2))
            first = 91 * number if length < 365 else 0
            short = replace(short, start=short.start + first, values=short.values[first:][:length])
            if np.isfinite(short.values).mean() < 0.9:
                continue
            if "monthly" in label:
                short = aggregate(short, "monthly", "skip")
            measurement, doubts = weigh(blind, short)
            found = figures_at(replace(site, measured=measurement), plant, atlas)
            for key in keys:
                yield from against(f"{label}, {key}", found[key], on_record[key].value)
            yield from against(f"{label}, extended alone", measurement.extended_mean_m3s, mean_m3s)
            yield (
                f"{label}, as measured: error %",
                100 * abs(np.nanmean(short.values) / mean_m3s - 1),
            )
            yield f"{label}: warned %", 100.0 * any(d.code != "series.under_a_year" for d in doubts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("atlas", type=Path)
    parser.add_argument("--cache", type=Path, help="where to keep the refitted maps")
    arguments = parser.parse_args()
    atlas, scores = rt.open_atlas(arguments.atlas), defaultdict(list)
    gauges, records, folds = atlas.gauges, atlas.records(), Folds(atlas, atlas.flow_names)
    with (REAL / "santa-catarina" / "scored_gauges.csv").open(encoding="utf-8") as file:
        codes = [row["code"] for row in csv.DictReader(file)]
    for code in codes:
        row = gauges.codes.index(code)
        (lon, lat), area_km2 = gauges.lonlat[row].tolist(), float(gauges.area_km2[row])
        site = rt.Site(lat, lon, area_km2, gauges.catchments.get(code))
        rest = without(atlas, row, folds, arguments.cache)
        for name, score in gauge_scores(rest, site, records[code]):
            scores[name].append(score)
    print(f"{'':60} {'cases':>5} {'median':>8} {'mean':>8} {'largest':>8}")
    for name, values in scores.items():
        figures = "".join(f"{each(values):9.3f}" for each in (np.median, np.mean, np.max))
        print(f"{name:60} {len(values):5}{figures}")


if __name__ == "__main__":
    main()
