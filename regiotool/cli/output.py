"""What commands print: JSON or tables on standard output, all the rest on standard error."""

import math
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from regiotool.base.progress import Progress, silent
from regiotool.formats.files.json_text import json_text
from regiotool.formats.files.output import new_file
from regiotool.messages import COMMAND, Front

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def front() -> Front:
    """The command line's wording, in Portuguese with REGIOTOOL_LANG=pt, as the QGIS plugin sets."""
    return Front("command", "pt") if os.environ.get("REGIOTOOL_LANG") == "pt" else COMMAND


def printable(text: object) -> str:
    r"""A message or a name on one line, with what would steer a terminal spelled out.

    >>> print(printable("Rio\x1b[2J\nNovo"))
    Rio\x1b[2J\nNovo
    """
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], front().word(text))


def print_lines(*lines: object) -> None:
    """Print lines that may hold a user's names."""
    print(*map(printable, lines), sep="\n")


def print_json(result: Any) -> None:
    """Print one JSON document."""
    print(json_text(result))


def print_warnings(warnings: Iterable[str]) -> None:
    """Print each warning on standard error."""
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def print_written(*paths: Path | None) -> None:
    """Name the files that were written, if any."""
    if written := [str(path) for path in paths if path is not None]:
        print_lines(f"Wrote {', '.join(written)}.")


def write_plot(path: Path, png: bytes, overwrite: bool) -> None:
    """Write a figure, whole or not at all."""
    with new_file(path, overwrite) as scratch:
        scratch.write_bytes(png)


def cell_text(value: object) -> str:
    """A table cell: numbers to four figures, and a dash for what is missing."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:#.4g}"
    return printable(value)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns. No cell is cut short, or read as markup."""
    body = [list(row) for row in rows]
    is_text = [any(isinstance(row[i], str) for row in body) for i in range(len(header))]
    lines = [list(map(printable, header)), *([cell_text(cell) for cell in row] for row in body)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    print_lines(title)
    for line in lines:
        cells = zip(line, widths, is_text, strict=True)
        print("  " + "  ".join(c.ljust(w) if text else c.rjust(w) for c, w, text in cells).rstrip())
    print()


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Bars on a terminal; with REGIOTOOL_PROGRESS=lines, ``progress DONE/TOTAL STEP`` lines."""
    if os.environ.get("REGIOTOOL_PROGRESS") == "lines":
        yield lambda step, done, total: print(
            f"progress {done}/{total} {printable(step)}", file=sys.stderr, flush=True
        )
        return
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import console, markup, progress

    tasks: dict[str, progress.TaskID] = {}
    with progress.Progress(console=console.Console(stderr=True), transient=True) as bars:

        def show(step: str, done: int, total: int) -> None:
            if step not in tasks:
                tasks[step] = bars.add_task(markup.escape(printable(step)))
            bars.update(tasks[step], completed=done, total=total)

        yield show
