"""The lines that name the atlas behind an answer."""

from collections.abc import Sequence

from regiotool.cli.output import print_lines
from regiotool.messages import Message


def print_atlas_used(name: str | None, period: object, notes: Sequence[str] = ()) -> None:
    """Its name and period, and what it says of itself. Nothing where no atlas took part."""
    if name is None:
        return
    if period:
        print_lines(Message("brazil.answered_by", name=name, period=str(period)), *notes)
    else:
        print_lines(Message("brazil.answered_by_undated", name=name), *notes)
