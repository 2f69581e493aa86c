"""The atlases that come with regiotool, and what a name given for an atlas stands for."""

from pathlib import Path

from regiotool.atlas.store.folder import DESCRIPTION
from regiotool.base.resources import DATA_DIR
from regiotool.messages import Message

BICCA, BRAZIL = "bicca", "brazil"
BUNDLED_FOLDERS = {BICCA: DATA_DIR / "atlas", BRAZIL: DATA_DIR / "brazil"}


def bundled_folder(path: Path | str | None) -> Path | None:
    """The bundled atlas of this name, unless the working folder has an atlas of that name."""
    if path is None:
        return BUNDLED_FOLDERS[BICCA]
    return None if (Path(path) / DESCRIPTION).is_file() else BUNDLED_FOLDERS.get(str(path).lower())


def name_cautions(path: Path | str | None) -> tuple[Message, ...]:
    """A caution where a folder takes the place of a bundled atlas."""
    hides = str(path).lower() in BUNDLED_FOLDERS and bundled_folder(path) is None
    return (Message("brazil.folder_comes_first", name=str(path)),) if hides else ()
