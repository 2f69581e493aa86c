"""The options of a record that was measured at the site."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from regiotool.cli.options import option
from regiotool.cli.reading_options import ReadFlags
from regiotool.errors import InputError


@dataclass(frozen=True)
class MeasuredFlags(ReadFlags):
    """A short record, and what its file leaves open."""

    measured: Annotated[
        Path | None,
        option("--measured", "FILE", "Daily or monthly flows measured at the site, to narrow it."),
    ] = None

    def arguments(self) -> dict[str, Any]:
        """The record and its options, as the workflows take them."""
        if self.measured is None and self.given:
            raise InputError.of("series.options_need_measured")
        return {"measured": self.measured, "read_options": self.options()}
