"""The atlases that a server offers, kept open and lent to one request at a time."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.store.bundled import BICCA, BRAZIL, bundled_folder
from regiotool.atlas.store.default_atlas import atlas_for, bundled_atlas
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.errors import AtlasError, InputError

_UNNAMED = ""  # Bicca's, with the note that it has when `site` picks it


class AtlasPool:
    """Requests name an atlas by one of ``keys``, and never by a path. The page opens on the first.

    An atlas holds prepared geometries, which two threads must not use at once. So a request that
    finds every copy in use opens another.
    """

    def __init__(self, atlas: Path | str | None) -> None:
        self._named = atlas is not None
        self._folders: dict[str, Path] = {}
        self._idle: dict[str, list[Atlas]] = defaultdict(list)
        self._checksums: dict[str, object] = {}
        self.first = BRAZIL if atlas is None else str(atlas).lower()
        if atlas is not None and bundled_folder(atlas) is None:
            own = open_atlas(atlas)
            self.first = f"own-{own.name}" if own.name in (BRAZIL, BICCA) else own.name or "own"
            self._folders[self.first] = Path(atlas).resolve()
            self._checksums[self.first] = own.description.get("checksums")
            self._idle[self.first].append(own)
        self.keys = tuple(dict.fromkeys([self.first, BRAZIL, BICCA]))

    def key(self, text: str | None) -> str:
        """The key that a request gives, or else the first."""
        for key in self.keys:
            if key.casefold() == (text or self.first).casefold():
                return key
        raise InputError.of("web.unknown_atlas", text=str(text)[:40], names=self.keys)

    def lend(self, text: str | None) -> AbstractContextManager[Atlas]:
        """An atlas that no other request is using."""
        return self._lend(self.key(text))

    def lend_at(self, text: str | None, lon: float, lat: float) -> AbstractContextManager[Atlas]:
        """The same, but where no atlas is named at all it is the one that ``site`` picks."""
        if text or self._named:
            return self.lend(text)
        with self._lend(_UNNAMED) as bicca:
            covered = bicca.covers([lon, lat]).any()
        return self._lend(_UNNAMED if covered else BRAZIL)

    @contextmanager
    def _lend(self, key: str) -> Iterator[Atlas]:
        try:
            atlas = self._idle[key].pop()
        except IndexError:
            atlas = self._open(key)
        try:
            yield atlas
        finally:
            self._idle[key].append(atlas)

    def _open(self, key: str) -> Atlas:
        if key == _UNNAMED:
            return atlas_for(None, bundled_atlas(BICCA).gauges.lonlat)
        if key not in self._folders:
            return bundled_atlas(key)
        atlas = open_atlas(self._folders[key])
        if atlas.description.get("checksums") != self._checksums[key]:
            raise AtlasError.of("web.atlas_changed", name=key)
        return atlas
