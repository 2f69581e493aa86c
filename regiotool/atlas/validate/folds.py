"""An atlas's model as it would be had some gauges never existed."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from regiotool.atlas import variables
from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.gauge_layout import Layout, map_projection
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.gauges import Gauges
from regiotool.base.arrays import Floats, Ints
from regiotool.stochastic.shot_noise.fit import fit_columns


class Folds:
    """Gap filling, projection, variograms and the choice of method are all done again.

    ``names`` are the variables that will be asked of the models.
    """

    def __init__(self, atlas: Atlas, names: Collection[str]) -> None:
        self._atlas = atlas
        self._refits_shot_noise = bool(set(names) & set(variables.SHOT_NOISE))
        self._full = not {*names, *atlas.model.drift.attributes} <= {
            *variables.WITH_RASTERS,
            *variables.SUPPORTING,
        }
        self._shot_noise: dict[bytes, dict[str, Floats]] = {}

    def without(self, withheld: Collection[int]) -> RegionalModel:
        """The model of all but these rows of the gauges."""
        atlas, inputs = self._atlas, self._atlas.description["inputs"]
        rows = np.setdiff1d(np.arange(len(atlas.gauges)), list(withheld))
        rows, gauges = self._gauges(rows, [atlas.gauges.codes[row] for row in withheld])
        boundary = atlas.boundary if inputs["boundary"] else None
        projection = map_projection(gauges, boundary, inputs["map_crs"])
        same = projection == atlas.projection
        layout = atlas.model.layout.take(rows, gauges) if same else Layout(gauges, projection)
        dries = np.any(gauges.columns.get("dry_share", 0.0) > 0)
        names = tuple(name for name in atlas.names if dries or name != "dry_share")
        return replace(atlas.model, layout=layout, names=names or atlas.names, stored={})

    def _gauges(self, rows: Ints, withheld: list[str]) -> tuple[Ints, Gauges]:
        everyone, network = self._atlas.gauges, self._atlas.network
        if network is None:
            return rows, everyone.take(rows)
        statistics = network.statistics(withheld, full=self._full)
        positions = {code: position for position, code in enumerate(statistics.codes)}
        rows = rows[[everyone.codes[row] in positions for row in rows]]
        gauges = everyone.take(rows)
        order = [positions[code] for code in gauges.codes]
        columns = {name: column[order] for name, column in statistics.columns.items()}
        if self._refits_shot_noise:
            columns |= self._fit_shot_noise(columns)
        return rows, replace(gauges, columns=gauges.columns | columns)

    def _fit_shot_noise(self, columns: dict[str, Floats]) -> dict[str, Floats]:
        """Only a gauge whose filling has changed is fitted again."""
        own = {name: column for name, column in columns.items() if name != "inconsistency"}
        fits = []
        for row in np.column_stack(list(own.values())):
            if row.tobytes() not in self._shot_noise:
                table = dict(zip(own, row[:, None], strict=True))
                self._shot_noise[row.tobytes()] = fit_columns(table)
            fits.append(self._shot_noise[row.tobytes()])
        return {name: np.concatenate([fit[name] for fit in fits]) for name in variables.SHOT_NOISE}
