"""Write a file so that a failure half-way leaves the earlier one whole."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from regiotool.errors import InputError
from regiotool.formats.tables.frames import is_path

_ATLAS_FILES = ("atlas.json", "atlas.gpkg", "report.html")


def check_parents(path: Path) -> None:
    """Refuse a path that goes through a file, as if that were a folder."""
    for parent in filter(Path.is_file, path.parents):
        raise InputError.of("files.parent_is_file", parent=parent)


def check_output(path: Path, overwrite: bool) -> None:
    """Refuse, before any long work, an output file that could not be written."""
    check_parents(path)
    if path.is_dir():
        raise InputError.of("files.is_folder", path=path)
    if path.exists() and not overwrite:
        raise InputError.of("files.exists", path=path)


def check_outputs(
    outputs: Iterable[Path | str | None], overwrite: bool, inputs: Iterable[object] = ()
) -> None:
    """Check each output, and refuse one that is another output, an input or in an input folder."""
    sources = [Path(path) for path in inputs if is_path(path) and Path(path).exists()]
    seen: set[Path] = set()
    for path in (Path(path) for path in outputs if path is not None):
        if path.exists() and any(_is_within(path, source) for source in sources):
            raise InputError.of("files.is_input", path=path)
        if path.resolve() in seen:
            raise InputError.of("files.named_twice", path=path)
        seen.add(path.resolve())
        check_output(path, overwrite)


def _is_within(path: Path, source: Path) -> bool:
    if (source / "atlas.json").is_file():  # users keep results of their own in an atlas's folder
        return path.name in _ATLAS_FILES and path.parent.samefile(source)
    return path.samefile(source) or source.resolve() in path.resolve().parents


def check_suffix(path: Path | None, *suffixes: str) -> None:
    """Refuse an output whose name promises another format."""
    if path is not None and path.suffix.lower() not in suffixes:
        raise InputError.of("files.wrong_suffix", path=path, names=" or ".join(suffixes))


@contextmanager
def new_file(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path with the same name, which becomes ``path`` if the block succeeds."""
    check_output(path, overwrite)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".regiotool-", dir=path.parent) as folder:
        scratch = Path(folder) / path.name
        yield scratch
        scratch.replace(path)
