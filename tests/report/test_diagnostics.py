import io
from itertools import combinations

import numpy as np
import pytest
import shapely
from PIL import Image
from scipy.spatial.distance import cdist

from regiotool.atlas.fit.choice import fit_surface
from regiotool.atlas.fit.gauge_layout import Places
from regiotool.atlas.fit.methods import Sample
from regiotool.atlas.fit.settings import Interpolation
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.atlas.variables import Transform
from regiotool.report.figures import validation as plots
from regiotool.report.figures.diagnostics import draw_against_observed
from regiotool.report.figures.style import styled_figure
from regiotool.report.surface_diagnostics import variogram_fit
from regiotool.spatial.kriging.supports import Supports
from regiotool.workflows.atlas.validate import validate_atlas


def test_the_regularised_variogram_is_that_of_points_averaged_over_the_catchments():
    random = np.random.default_rng(0)
    xy, half = random.uniform(0, 200e3, (16, 2)), random.uniform(5e3, 30e3, (16, 1))
    supports = Supports.of(shapely.box(*(xy - half).T, *(xy + half).T))
    values = np.sin(xy[:, 0] / 50e3) + random.normal(0, 0.1, 16)
    places, ones = Places(xy, supports, np.full(16, np.nan), {}), np.ones(16)
    sample = Sample(places, values, tuple("abcdefghijklmnop"), ones, ones)
    surface = fit_surface("x", sample, Transform(False), Interpolation("top-kriging"), ())
    fit = variogram_fit(surface, sample)

    lattice = (np.mgrid[:16, :16].reshape(2, -1).T + 0.5) / 8 - 1
    points = [centre + lattice * side for centre, side in zip(xy, half, strict=True)]
    errors = fit.model.nugget * np.array(surface.tried["top-kriging"]["error_ratio"])

    def covariance(a, b):
        return fit.model.covariance(cdist(points[a], points[b])).mean() + (a == b) * errors[a]

    pairs = sorted(combinations(range(16), 2), key=lambda p: np.hypot(*(xy[p[0]] - xy[p[1]])))
    expected = [(covariance(a, a) + covariance(b, b)) / 2 - covariance(a, b) for a, b in pairs]
    observed = [(values[a] - values[b]) ** 2 / 2 for a, b in pairs]
    ends = np.cumsum(fit.empirical.pairs)
    for found, by_pair in ((fit.regularised, expected), (fit.empirical.semivariance, observed)):
        means = [part.mean() for part in np.split(np.array(by_pair), ends)[:-1]]
        assert found == pytest.approx(means, rel=0.05)


def test_the_gauges_that_an_interval_misses_stand_out():
    observed, predicted = np.array([1.0, 2.0, 3.0, np.nan]), np.array([1.1, 3.0, 2.9, 2.0])
    with styled_figure() as figure:
        axes = figure.add_subplot()
        draw_against_observed(axes, observed, predicted, (predicted - 0.5, predicted + 0.5))
    marks = {line.get_marker(): line.get_xydata().tolist() for line in axes.lines}
    assert marks["D"] == [[2.0, 3.0]]
    assert marks["o"] == [[1.0, 1.1], [3.0, 2.9]]
    assert axes.get_xlim() == axes.get_ylim()


def test_validation_is_drawn_as_specific_flow(build, monkeypatch):
    lat, area = np.linspace(-28, -26, 12), np.geomspace(50, 5000, 12)
    mlt = 50 + lat + np.random.default_rng(0).normal(0, 0.1, 12)
    folder, _ = build({"lat": lat, "area_km2": area, "mlt": mlt}, "--method", "kriging")
    atlas, drawn = open_atlas(folder), []

    def draw(axes, observed, *others):
        drawn.append(observed)
        draw_against_observed(axes, observed, *others)

    monkeypatch.setattr(plots, "draw_against_observed", draw)
    found = plots.validation_plots(atlas, validate_atlas(atlas, schemes=(), folds=3).table)
    assert tuple(found) == plots.PLOT_FILES
    assert {Image.open(io.BytesIO(png)).format for png in found.values()} == {"PNG"}
    assert drawn == [pytest.approx(mlt)]


def test_two_gauges_of_a_users_variable_have_no_variogram(build):
    folder, _ = build({"$x^$": [-1.0, 2.0]}, "--variable", "$x^$")
    atlas = open_atlas(folder)
    found = plots.validation_plots(atlas, validate_atlas(atlas, schemes=()).table)
    assert list(found) == ["observed_predicted.png"]
