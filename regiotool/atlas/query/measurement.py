"""What a short record at a site adds to an atlas."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from regiotool.base.estimate import Estimate
from regiotool.messages import Message


@dataclass(frozen=True)
class Measurement:
    """A record at the site, extended to the atlas's period and weighted with the atlas.

    Attributes
    ----------
    days : int
        The measured days on which the donors have flows too.
    measured_mean_m3s : float
        The mean of those days, as measured.
    extended_mean_m3s, atlas_mean_m3s : Estimate
        The long-term mean flow by the record alone, and by the atlas alone.
    weight : float
        The record's weight, from 0 to 1: the share of the mean flow's variance that it removes.
    narrowed : dict
        For each variable, the shift of its prediction and its new standard error, on the scale
        of its map.
    """

    days: int
    measured_mean_m3s: float
    extended_mean_m3s: Estimate
    atlas_mean_m3s: Estimate
    weight: float
    narrowed: Mapping[str, tuple[float, float]]

    @property
    def note(self) -> Message:
        """How the record entered the figures."""
        return Message(
            "series.measured",
            days=self.days,
            measured=self.measured_mean_m3s,
            extended=self.extended_mean_m3s.value,
            atlas=self.atlas_mean_m3s.value,
            weight=self.weight,
        )

    def to_json(self) -> dict[str, Any]:
        """What ``--json`` prints under ``measured``."""
        return {name: value for name, value in vars(self).items() if name != "narrowed"}
