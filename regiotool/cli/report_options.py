"""The options of a command that can write a report."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import Lang
from regiotool.errors import InputError


@dataclass(frozen=True)
class ReportFlags:
    """A report's file, title and language."""

    path: Annotated[
        Path | None, typer.Option("--report", metavar="FILE.html", help="Write a report too.")
    ] = None
    name: Annotated[
        str | None, typer.Option("--name", metavar="TEXT", help="The site's name, for the title.")
    ] = None
    lang: Lang = None

    @property
    def language(self) -> str:
        """The language asked for, or English."""
        return self.lang or "en"

    def check(
        self, overwrite: bool, inputs: Iterable[Path | None], name_is_printed: bool = False
    ) -> None:
        """Refuse, before the work starts, a report that cannot be written or an idle option."""
        if self.path is None:
            if self.lang is not None:
                raise InputError.of("site.lang_needs_report")
            if self.name is not None and not name_is_printed:
                raise InputError.of("report.name_needs_report")
            return
        from regiotool.formats.files.output import check_outputs, check_suffix
        from regiotool.report.language import check_language

        check_language(self.language)
        check_suffix(self.path, ".html", ".htm")
        check_outputs([self.path], overwrite, list(inputs))


def record_name(flows: Path | None, gauge: str | None) -> str | None:
    """What a report calls a record: its file without the folder, and the gauge chosen in it."""
    return None if flows is None else flows.name + (f" ({gauge})" if gauge else "")
