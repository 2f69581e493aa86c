"""Which of ANA's gauges are wanted: by code, by distance or by state."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import shapely

from regiotool.base.progress import Progress
from regiotool.errors import InputError, ServiceError, listing
from regiotool.formats.gis.states import MARGIN_KM, State, find_state, states
from regiotool.messages import Message
from regiotool.services.ana.inventory import ListedGauge
from regiotool.services.ana.login_service import LoginService
from regiotool.services.ana.open_service import OpenService
from regiotool.workflows.fetch.region import Circle, widened

Ana = OpenService | LoginService


@dataclass
class Findings:
    """The gauges that were selected, and those that could not be looked up."""

    gauges: list[ListedGauge] = field(default_factory=list)
    failed: dict[str, ServiceError] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)


@dataclass(frozen=True)
class GaugeSelection:
    """Some codes, or else the states whose inventories are read, perhaps within a circle."""

    codes: tuple[str, ...]
    states: tuple[State, ...]
    circle: Circle | None

    @classmethod
    def of(
        cls,
        codes: Iterable[str | int] | str | int,
        circle: Circle | None,
        state: Iterable[str] | str | None,
    ) -> Self:
        """Check the arguments, before anything is asked."""
        texts = [codes] if isinstance(codes, str) or not isinstance(codes, Iterable) else codes
        words = [word for text in texts for word in str(text).replace(",", " ").split()]
        names = [state] if isinstance(state, str) else list(state or ())
        if sum(map(bool, (words, circle, names))) != 1:
            raise InputError.of("fetch.one_selection")
        for word in words:
            if not (word.isascii() and word.isdigit() and len(word) <= 8):
                raise InputError.of("fetch.bad_code", code=word[:40])
        chosen = _states_near(circle) if circle else map(find_state, names)
        unique = {each.code: each for each in chosen}
        return cls(tuple(dict.fromkeys(w.zfill(8) for w in words)), (*unique.values(),), circle)

    def distance_km(self, gauge: ListedGauge) -> float | None:
        """How far a gauge is from the circle's centre."""
        if self.circle is None or gauge.lat is None or gauge.lon is None:
            return None
        return round(self.circle.distance_km(gauge.lat, gauge.lon), 3)

    def find(self, ana: Ana, progress: Progress) -> Findings:
        """Look the gauges up. A code that the inventory lacks is kept, since it may have data."""
        found = Findings()
        for done, code in enumerate(self.codes, 1):
            try:
                rows = [gauge for gauge in ana.with_code(code) if gauge.code == code]
                found.gauges.append(rows[0] if rows else ListedGauge(code))
            except ServiceError as error:
                found.failed[code] = error
            progress("Listing gauges", done, len(self.codes))
        listed: dict[str, ListedGauge] = {}
        unlisted: list[str] = []
        for done, state in enumerate(self.states, 1):
            try:
                rows = ana.in_state(state)
                listed |= {gauge.code: gauge for gauge in rows}
                unlisted += [] if rows else [state.code]
            except ServiceError as error:
                found.failed[state.code] = error
            progress("Listing gauges", done, len(self.states))
        inside = [listed[code] for code in sorted(listed) if self._holds(listed[code])]
        found.gauges += [gauge for gauge in inside if not gauge.stage_only]
        if skipped := [gauge.code for gauge in inside if gauge.stage_only]:
            notice = Message("fetch.stage_only", count=len(skipped), codes=listing(skipped))
            found.warnings.append(notice)
        if unlisted:
            found.warnings.append(Message("fetch.empty_state", states=listing(unlisted)))
        return found

    def _holds(self, gauge: ListedGauge) -> bool:
        distance_km = self.distance_km(gauge)
        return not self.circle or (distance_km is not None and distance_km <= self.circle.radius_km)


def _states_near(circle: Circle) -> list[State]:
    """Neither service takes a box, so the states that the circle may reach are asked."""
    box = shapely.box(*widened(circle.box, MARGIN_KM))
    if near := [state for state in states() if state.polygon.intersects(box)]:
        return near
    raise InputError.of("fetch.outside_brazil", lat=circle.lat, lon=circle.lon)
