"""Which atlas answers where none is named: Bicca's in its two states, and Brazil's elsewhere."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.store.bundled import BICCA, BRAZIL, BUNDLED_FOLDERS
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.base.arrays import Floats
from regiotool.formats.points.coordinates import Bounds
from regiotool.messages import Message

AtlasOrName = Atlas | Path | str
BRAZIL_BOUNDS: Bounds = (-74.2, -33.9, -34.6, 5.4)


def opened(atlas: AtlasOrName | None) -> Atlas:
    """The atlas itself, or that of a name or a folder; by default Bicca's."""
    return atlas if isinstance(atlas, Atlas) else open_atlas(atlas)


def atlas_for(atlas: AtlasOrName | None, lonlat: ArrayLike) -> Atlas:
    """The atlas that is named; else Bicca's if it covers any of these points, else Brazil's."""
    if atlas is not None:
        return opened(atlas)
    bicca = _bicca_by_default()
    return bicca if bicca.covers(lonlat).any() else bundled_atlas(BRAZIL)


def atlases_for(atlas: AtlasOrName | None, lonlat: Floats) -> list[Atlas]:
    """Each point's atlas. A point that has no position takes that of the others."""
    if atlas is not None:
        return [opened(atlas)] * len(lonlat)
    bicca = _bicca_by_default()
    own, placed = bicca.covers(lonlat), ~np.isnan(lonlat.sum(axis=1))
    other = bicca if own[placed].all() else bundled_atlas(BRAZIL)
    return [bicca if is_own else other for is_own in own]


def bundled_atlas(name: str) -> Atlas:
    """A bundled atlas, whatever the working folder holds."""
    return replace(open_atlas(BUNDLED_FOLDERS[name]), folder=None)


def _bicca_by_default() -> Atlas:
    return replace(bundled_atlas(BICCA), notes=(Message("brazil.more_recent"),))
