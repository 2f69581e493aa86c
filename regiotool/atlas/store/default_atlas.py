"""Which atlas answers where none is named: Bicca's in its two states, and Brazil's elsewhere."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.store.bundled import BICCA, BRAZIL, BUNDLED_FOLDERS
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.base.arrays import Bools, Floats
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
    bicca = _default(BICCA)
    return bicca if bicca.covers(lonlat).any() else _default(BRAZIL)


def atlases_for(atlas: AtlasOrName | None, lonlat: Floats) -> Iterator[tuple[Atlas, Bools]]:
    """Each atlas that answers some of these points, and which. Brazil's takes those of neither."""
    if atlas is not None:
        yield opened(atlas), np.ones(len(lonlat), dtype=bool)
        return
    bicca = _default(BICCA)
    own = bicca.covers(lonlat)
    if own.any():
        yield bicca, own
    if not own.all():
        yield _default(BRAZIL), ~own


def _default(name: str) -> Atlas:
    """A bundled atlas, whatever the working folder holds."""
    notes = (Message("brazil.more_recent"),) if name == BICCA else ()
    return replace(open_atlas(BUNDLED_FOLDERS[name]), folder=None, notes=notes)
