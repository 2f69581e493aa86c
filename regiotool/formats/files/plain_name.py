"""Hand pyogrio a file whose name it would read as a URL.

It takes ``a!b.gpkg`` for the member ``b.gpkg`` of an archive, and drops what follows a semicolon.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from regiotool.formats.files.scratch import scratch_folder

_MISREAD = re.compile(r"[!;?\t\r\n\ud800-\udfff]")


@contextmanager
def plain_name(path: Path, writing: bool = False) -> Iterator[Path]:
    """Yield ``path``, or if need be a plainly named copy of it and of the files of the same stem.

    When ``writing``, the copies go back. ``path`` is then one in a scratch folder.
    """
    path = path.absolute()  # so that "s3:a.gpkg" is a file too
    if not _MISREAD.search(str(path).removeprefix("\\\\?\\")):
        yield path
        return
    stem = _MISREAD.sub("_", path.stem)
    with scratch_folder(Path(tempfile.gettempdir()), "regiotool") as folder:
        for part in path.parent.iterdir():
            if part == path or (part.name.startswith(f"{path.stem}.") and part.is_file()):
                copy = shutil.copytree if part.is_dir() else shutil.copyfile
                copy(part, folder / (stem + part.name.removeprefix(path.stem)))
        yield folder / (stem + path.suffix)
        for part in folder.iterdir() if writing else ():
            shutil.copyfile(part, path.with_name(path.stem + part.name.removeprefix(stem)))
