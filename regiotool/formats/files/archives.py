"""The files inside folders, zips and zips of zips, within stated limits."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from regiotool.base.progress import Progress
from regiotool.errors import InputError
from regiotool.formats.tables.sheets import ZIP_MAGIC, is_workbook
from regiotool.formats.tables.text import check_size, read_bytes

MAX_UNZIPPED_BYTES = 5_000_000_000
MAX_ZIP_DEPTH = 4
MAX_ZIP_MEMBERS = 200_000

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError)


@dataclass(frozen=True)
class Source:
    """One file's content. It is ``named`` if the user gave it, not a folder or zip around it."""

    label: str
    stem: str
    data: bytes
    named: bool


def each_source(paths: Sequence[Path], progress: Progress) -> Iterator[Source]:
    """Every file under ``paths`` once, in the order of the paths and then of the names."""
    files = _list_files(paths)
    total = sum(_count(path) for path in files)
    unpacker, done = _Unpacker(), 0
    for path, named in files.items():
        data = read_bytes(path)
        for sources in unpacker.groups(Source(str(path), path.stem, data, named)):
            yield from sources
            done += 1
            progress("Reading records", min(done, total), total)


def _is_litter(parts: Sequence[str]) -> bool:
    """Whether a path is a hidden file, or one that macOS or an open workbook leaves."""
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in parts)


def _list_files(paths: Sequence[Path]) -> dict[Path, bool]:
    found: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        if not path.is_dir():
            found[path.resolve()] = path, True
            continue
        for inner in sorted(path.rglob("*")):
            if inner.is_file() and not _is_litter(inner.relative_to(path).parts):
                check_size(str(inner), inner.stat().st_size)
                found.setdefault(inner.resolve(), (inner, False))
    return dict(found.values())


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    files = (m for m in archive.infolist() if not m.is_dir())
    kept = (m for m in files if not _is_litter(PurePosixPath(m.filename).parts))
    return sorted(kept, key=lambda member: member.filename)


def _count(path: Path) -> int:
    """How many steps of progress a file makes."""
    if path.suffix.lower() != ".zip":
        return 1
    try:
        with zipfile.ZipFile(path) as archive:
            return len(_members(archive))
    except (*_ZIP_ERRORS, ValueError):
        return 1  # reading it will say what is wrong


class _Unpacker:
    """Opens zips in memory. Their stated sizes are checked first, and zipfile holds them to it."""

    def __init__(self) -> None:
        self._bytes = self._files = 0

    def groups(self, source: Source, depth: int = 1) -> Iterator[Iterator[Source]]:
        """The files in each member of a zip, or else the file itself."""
        if not source.data.startswith(ZIP_MAGIC) or is_workbook(source.data):
            yield iter([source])
            return
        for member in self._unzip(source, depth):
            yield (inner for group in self.groups(member, depth + 1) for inner in group)

    def _unzip(self, source: Source, depth: int) -> Iterator[Source]:
        if depth > MAX_ZIP_DEPTH:
            raise InputError.of(
                "files.nested_zips", label=source.label, max_zip_depth=MAX_ZIP_DEPTH
            )
        try:
            archive = zipfile.ZipFile(io.BytesIO(source.data))
            members = _members(archive)
            self._check(source.label, members)
            for member in members:
                with archive.open(member) as file:
                    data = file.read(member.file_size + 1)
                stem = PurePosixPath(member.filename.replace("\\", "/")).stem
                yield Source(f"{source.label}/{member.filename}", stem, data, named=False)
        except InputError:
            raise
        except (*_ZIP_ERRORS, ValueError) as error:
            cause = "it needs a password" if "password" in str(error) else error
            raise InputError.of("files.bad_zip", label=source.label, cause=cause) from None

    def _check(self, label: str, members: list[zipfile.ZipInfo]) -> None:
        self._files += len(members)
        self._bytes += sum(member.file_size for member in members)
        if self._bytes > MAX_UNZIPPED_BYTES or self._files > MAX_ZIP_MEMBERS:
            raise InputError.of(
                "files.zip_too_large",
                label=label,
                max_unzipped_bytes=MAX_UNZIPPED_BYTES / 1000000000.0,
                max_zip_members=MAX_ZIP_MEMBERS,
            )
        for member in members:
            check_size(f"{label}/{member.filename}", member.file_size)
