"""The one way to write a file: judged by its resolved path, and whole or not at all."""

import os
import re
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from regiotool.errors import InputError
from regiotool.formats.files.failures import reported_as
from regiotool.formats.files.names import WINDOWS_DEVICES
from regiotool.formats.files.scratch import move, scratch_folder
from regiotool.formats.tables.frames import is_path

SIDECARS = (".aux.xml", ".ovr", "-wal", "-shm", "-journal")
"""What GDAL and SQLite keep beside a file. It would be wrong for the file's successor."""

_ATLAS_PARTS = ("atlas.json", "atlas.gpkg", "report.html", "model")
_WITH_SIDECARS = (".gpkg", ".tif", ".tiff")


def resolved(path: Path | str) -> Path:
    """Where a path leads, through links and through ``..`` after a folder that does not exist."""
    return Path(os.path.realpath(path))  # Path.resolve raises on a loop of links, before 3.13


def check_place(path: Path) -> None:
    """Refuse a name that the system does not allow, or a path through a file or a loop of links."""
    if "\0" in str(path) or (sys.platform == "win32" and not windows_allows(str(path))):
        raise InputError.of("files.bad_name", path=path)
    target = resolved(path)
    for parent in filter(Path.is_file, (*path.parents, *target.parents)):
        raise InputError.of("files.parent_is_file", parent=parent)
    if any(map(Path.is_symlink, (target, *target.parents))):
        raise InputError.of("files.link_loop", path=path)


def windows_allows(path: str) -> bool:
    """Whether Windows would write an ordinary file of this very name.

    >>> [windows_allows(p) for p in ("C:/Novo!/a.csv", "../a.csv", "aux.csv", "a:b/c:d", "a.csv.")]
    [True, True, False, False, False]
    """
    pure = PureWindowsPath(path)
    return not any(
        re.search(r'[<>:"|?*\x00-\x1f]|[ .]$', part)
        or part.partition(".")[0].rstrip().casefold() in WINDOWS_DEVICES
        for part in pure.parts[bool(pure.anchor) :]
        if part != ".."
    )


def check_writable(folder: Path, path: Path) -> None:
    """Refuse ``path`` if nothing may be made in ``folder``, or in the nearest above that exists."""
    nearest = next((each for each in (folder, *folder.parents) if each.exists()), folder)
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError.of("files.read_only_folder", path=path, folder=nearest)


def check_output(path: Path, overwrite: bool) -> None:
    """Refuse, before any long work, an output file that could not be written."""
    check_place(path)
    target = resolved(path)
    if target.is_dir():
        raise InputError.of("files.is_folder", path=path)
    if any(each.exists() and not each.is_file() for each in (path, target)):
        raise InputError.of("files.is_device", path=path)
    if target.exists() and not overwrite:
        raise InputError.of("files.exists", path=path)
    check_writable(target.parent, path)


def check_outputs(
    outputs: Iterable[Path | str | None], overwrite: bool, inputs: Iterable[object] = ()
) -> None:
    """Check each output, and refuse one that is another output, an input or in an input folder."""
    sources = [source for path in inputs if is_path(path) for source in input_files(path)]
    seen: set[str] = set()
    for path in (Path(path) for path in outputs if path is not None):
        check_place(path)
        target = resolved(path)
        if target.exists() and any(_is_within(target, source) for source in sources):
            raise InputError.of("files.is_input", path=path)
        if _identity(target) in seen:
            raise InputError.of("files.named_twice", path=path)
        seen.add(_identity(target))
        check_output(path, overwrite)


def input_files(path: Path | str) -> list[Path]:
    """The resolved file or folder that an input names, with or without a ``|layer`` after it."""
    names = {str(path), str(path).partition("|")[0]}
    return [resolved(name) for name in names if name and resolved(name).exists()]


def _identity(target: Path) -> str:
    """What two names of one file share. The usual disks of Windows and macOS ignore case."""
    if sys.platform in ("win32", "darwin"):
        return unicodedata.normalize("NFC", str(target)).casefold()
    return str(target)


def _is_within(target: Path, source: Path) -> bool:
    if (source / "atlas.json").is_file():  # users keep results of their own in an atlas's folder
        own = (source / name for name in _ATLAS_PARTS)
        return any(_is_within(target, part) for part in own if part.exists())
    return any(map(source.samefile, (target, *target.parents)))


def check_suffix(path: Path | None, *suffixes: str) -> None:
    """Refuse an output whose name promises another format."""
    if path is not None and path.suffix.lower() not in suffixes:
        raise InputError.of("files.wrong_suffix", path=path, names=" or ".join(suffixes))


@contextmanager
def new_file(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path with the same name, which becomes ``path`` if the block succeeds."""
    check_output(path, overwrite)
    target = resolved(path)
    with reported_as(path), scratch_folder(target.parent, target.name) as folder:
        yield folder / path.name
        check_output(path, overwrite)  # another program may have written it meanwhile
        _put_in_place(folder / path.name, target)


@contextmanager
def new_files(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder whose files, each passed by ``check_output``, move to ``folder``."""
    with reported_as(folder), scratch_folder(resolved(folder), "files") as scratch:
        yield scratch
        for written in sorted(scratch.iterdir()):
            with new_file(folder / written.name, overwrite=True) as beside_target:
                shutil.move(written, beside_target)


def _put_in_place(written: Path, target: Path) -> None:
    """Replace ``target``, keeping its mode and, where that is allowed, its owner and group."""
    if target.exists():
        with written.open("rb+") as file:
            os.fsync(file.fileno())  # a power cut must not leave an empty file in place of both
        if sys.platform != "win32":
            earlier = target.stat()
            for owner in (-1, earlier.st_uid):
                with suppress(OSError):
                    os.chown(written, owner, earlier.st_gid)
            with suppress(OSError):  # a FAT disk has no modes
                shutil.copymode(target, written)
    move(written, target)
    for suffix in SIDECARS if target.suffix.lower() in _WITH_SIDECARS else ():
        with suppress(OSError):
            target.with_name(target.name + suffix).unlink()
