"""Replace an atlas's folder so that a failure leaves the earlier one whole, and no file is lost."""

import errno
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from regiotool.errors import InputError
from regiotool.formats.files.failures import reported_as
from regiotool.formats.files.output import (
    SIDECARS,
    check_place,
    check_writable,
    input_files,
    resolved,
)
from regiotool.formats.files.scratch import is_scratch, move, scratch_folder
from regiotool.messages import Message

DESCRIPTION = "atlas.json"
_LITTER = (".DS_Store", "desktop.ini", "Thumbs.db", "lost+found")


def set_aside(folder: Path) -> Path:
    """Where an atlas waits for the instant in which its successor is renamed into place."""
    folder = resolved(folder)
    return folder.parent / f".{folder.name}.previous"


def check_folder(folder: Path, overwrite: bool) -> None:
    """Refuse, before any long work, a place where an atlas may not be written."""
    check_place(folder)
    target = resolved(folder)
    if not target.exists() and set_aside(target).is_dir():
        set_aside(target).rename(target)
    if target.exists() and not target.is_dir():
        raise InputError.of("store.folder_is_file", folder=folder)
    if not target.exists() or _is_empty(target):
        check_writable(target, folder)
        return
    if not ((target / DESCRIPTION).is_file() and (target / "rasters").is_dir()):
        raise InputError.of("store.folder_not_atlas", folder=folder)
    if not overwrite:
        raise InputError.of("store.atlas_exists", folder=folder)
    if any(map(target.samefile, (Path.cwd(), *Path.cwd().parents))):
        raise InputError.of("store.inside_atlas", folder=folder)
    if _is_mount_point(target):
        raise InputError.of("files.mount_point", folder=folder)
    check_writable(target.parent, folder)


def _is_empty(folder: Path) -> bool:
    """Whether a folder holds no more than scratch folders and what a file manager leaves."""
    return all(is_scratch(path) or path.name in _LITTER for path in folder.iterdir())


def _is_mount_point(folder: Path) -> bool:
    """``ismount`` misses a folder bound from the same disk, as in a container.

    Linux gives that away by refusing a rename out of it, even of a file that does not exist.
    """
    absent = f".absent-{os.urandom(8).hex()}"
    try:
        (folder / absent).rename(folder.parent / absent)
    except OSError as error:
        if error.errno == errno.EXDEV:
            return True
    return os.path.ismount(folder)


def check_inputs(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse to replace an atlas by one that is built from its files."""
    target = resolved(folder)
    own = [target / name for name in _own_files(target) if (target / name).exists()]
    for path in inputs:
        if any(source.samefile(file) for source in input_files(path) for file in own):
            raise InputError.of("store.input_in_atlas", path=path, folder=folder)


def _own_files(folder: Path) -> set[str]:
    """The files that an atlas lists as its own. None, if it is too damaged to tell."""
    try:
        return {DESCRIPTION, *map(str, json.loads((folder / DESCRIPTION).read_bytes())["files"])}
    except (OSError, ValueError, LookupError, TypeError):
        return set()


@contextmanager
def new_atlas_folder(folder: Path, overwrite: bool) -> Iterator[Path]:
    """Yield an empty folder on the target's disk, which takes its place if the block succeeds."""
    check_folder(folder, overwrite)
    target = resolved(folder)
    parent = target if target.exists() and _is_empty(target) else target.parent
    with reported_as(folder), scratch_folder(parent, target.name) as home:
        scratch = home / "new"
        scratch.mkdir()
        yield scratch
        check_folder(folder, overwrite and parent != target)
        if not target.exists():
            move(scratch, target)
        elif _is_empty(target):  # it may be a shell's own folder or a mount point, so it stays
            for child in sorted(scratch.iterdir(), key=lambda path: path.name == DESCRIPTION):
                move(child, target / child.name)
        else:
            _keep_other_files(target, scratch)
            with suppress(OSError):  # a FAT disk has no modes
                shutil.copymode(target, scratch)
            try:
                _swap(target, scratch, home / "old")
            except PermissionError as error:  # Windows moves no folder that has a file open
                raise OSError(error.errno, Message("files.refused"), str(folder)) from error


def _swap(target: Path, scratch: Path, discard: Path) -> None:
    previous = set_aside(target)
    shutil.rmtree(previous, ignore_errors=True)
    try:
        move(target, previous)
        move(scratch, target)
    finally:
        if previous.exists():
            move(previous, discard if target.exists() else target)


def _keep_other_files(old: Path, new: Path) -> None:
    """Carry over whatever a user has put in the earlier atlas."""
    own = _own_files(old) or {path.relative_to(new).as_posix() for path in new.rglob("*")}
    own |= {name + suffix for name in own for suffix in SIDECARS}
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
