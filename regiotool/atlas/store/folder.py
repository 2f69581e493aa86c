"""Replace an atlas's folder so that a failure leaves the earlier one whole, and no file is lost."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from regiotool.errors import InputError
from regiotool.formats.files.output import check_parents

DESCRIPTION = "atlas.json"
# What GDAL and SQLite keep beside a file. It would be wrong for the file's successor.
_SIDECARS = (".aux.xml", ".ovr", "-wal", "-shm", "-journal")


def set_aside(folder: Path) -> Path:
    """Where an atlas waits for the instant in which its successor is renamed into place."""
    folder = folder.resolve()
    return folder.with_name(f".{folder.name}.previous")


def check_folder(folder: Path, overwrite: bool) -> None:
    """Refuse, before any long work, a place where an atlas may not be written."""
    check_parents(folder)
    if not folder.exists() and set_aside(folder).is_dir():
        set_aside(folder).rename(folder.resolve())
    if folder.exists() and not folder.is_dir():
        raise InputError.of("store.folder_is_file", folder=folder)
    if not folder.exists() or not any(folder.iterdir()):
        return
    if not ((folder / DESCRIPTION).is_file() and (folder / "rasters").is_dir()):
        raise InputError.of("store.folder_not_atlas", folder=folder)
    if not overwrite:
        raise InputError.of("store.atlas_exists", folder=folder)
    if Path.cwd().is_relative_to(folder.resolve()):
        raise InputError.of("store.inside_atlas", folder=folder)


def check_inputs(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse to replace an atlas by one that is built from its files."""
    own = {(folder / name).resolve() for name in _own_files(folder)}
    for path in inputs:
        if Path(str(path).partition("|")[0]).resolve() in own:  # a layer's name may follow
            raise InputError.of("store.input_in_atlas", path=path, folder=folder)


def _own_files(folder: Path) -> set[str]:
    """The files that an atlas lists as its own. None, if it is too damaged to tell."""
    try:
        return {DESCRIPTION, *map(str, json.loads((folder / DESCRIPTION).read_bytes())["files"])}
    except (OSError, ValueError, LookupError, TypeError):
        return set()


@contextmanager
def new_atlas_folder(folder: Path, overwrite: bool) -> Iterator[Path]:
    """Yield an empty folder beside the target, which takes its place if the block succeeds."""
    check_folder(folder, overwrite)
    target = folder.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{target.name}.partial-", dir=target.parent) as home:
        scratch = Path(home) / "new"
        scratch.mkdir()
        yield scratch
        check_folder(folder, overwrite)
        if not target.exists():
            scratch.rename(target)
        elif not any(target.iterdir()):  # it may be a shell's own folder, so it stays
            for child in sorted(scratch.iterdir(), key=lambda path: path.name == DESCRIPTION):
                shutil.move(child, target / child.name)
        else:
            _keep_other_files(target, scratch)
            _swap(target, scratch, Path(home) / "old")


def _swap(target: Path, scratch: Path, discard: Path) -> None:
    previous = set_aside(target)
    shutil.rmtree(previous, ignore_errors=True)
    try:
        target.rename(previous)
        scratch.rename(target)
    finally:
        if previous.exists():
            previous.rename(discard if target.exists() else target)


def _keep_other_files(old: Path, new: Path) -> None:
    """Carry over whatever a user has put in the earlier atlas."""
    own = _own_files(old) or {path.relative_to(new).as_posix() for path in new.rglob("*")}
    own |= {name + suffix for name in own for suffix in _SIDECARS}
    for path in sorted(old.rglob("*")):
        name = path.relative_to(old).as_posix()
        if name in own:
            continue
        kept = new / name
        if path.is_dir() and not path.is_symlink():
            kept.mkdir(parents=True, exist_ok=True)
            continue
        while os.path.lexists(kept):
            kept = kept.with_stem(f"{kept.stem}_kept")
        kept.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, kept, follow_symlinks=False)
