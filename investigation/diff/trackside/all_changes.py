"""All changes of the trackside data that a warehouse shows, by balise and by radio."""

from dataclasses import dataclass
from datetime import datetime
from itertools import chain

from trackrecord.investigation.diff.design.holdings import Holdings
from trackrecord.investigation.diff.design.sorting import sorted_by_design
from trackrecord.investigation.diff.periods import Area
from trackrecord.investigation.diff.trackside import balises
from trackrecord.investigation.diff.trackside.changes import Change, Doubt, Place, merged
from trackrecord.investigation.diff.trackside.contents import Content, Source
from trackrecord.investigation.diff.trackside.history import microseconds
from trackrecord.investigation.diff.trackside.presence import Presence
from trackrecord.investigation.diff.trackside.radio import Radio

FEW = 3


@dataclass(frozen=True)
class Trackside:
    changes: list[Change]
    doubts: list[Doubt]
    groups_compared: int
    groups_seen_rarely: int
    """Of those compared: with fewer than `FEW` passages in a period."""
    rbc_places_compared: int
    known_ground: set[Place]
    changed_countries: set[int | None]
    """Those with a change, in the area or outside it."""
    telegrams: list[Content]
    design: Holdings


def survey(source: Source, cut: datetime | None, area: Area) -> Trackside:
    """`cut` is the start of the second period. Without one, every change is given."""
    cut_us = None if cut is None else microseconds(cut)
    telegrams = source.contents("group_contents")
    presence = Presence(source.sighted("neighbours"), cut_us)
    radio = Radio(source.contents("radio_contents"), telegrams, cut_us)

    def inside(place: Place) -> bool:
        return area.holds(place.nid_c, place.nid_bg)

    groups = [group for place, group in balises.groups(telegrams, cut_us) if area.holds(place.nid_c, None)]
    everything = merged(chain(*(group.changes() for group in groups), presence.changes(), radio.changes()))
    # A change within the first period is part of what the second is compared with.
    recent = [each for each in everything if cut is None or each.step.new.time >= cut]
    found = [each for each in recent if inside(each.place)]
    doubts = [
        *(Doubt(each.place, f"{each.text}, perhaps: {each.evidence}") for each in found if not each.step.sure),
        *(doubt for group in groups for doubt in group.doubts()),
        *presence.doubts(explained={each.place for each in everything if isinstance(each.what, str)}),
        *radio.doubts(),
    ]
    compared = [min(counts) for place, counts in presence.passages().items() if inside(place) and all(counts)]
    design = Holdings(source)
    return Trackside(
        changes=sorted_by_design([each for each in found if each.step.sure], presence, design),
        doubts=[each for each in doubts if inside(each.place)],
        groups_compared=len(compared),
        groups_seen_rarely=sum(passages < FEW for passages in compared),
        rbc_places_compared=sum(map(inside, radio.compared_places())),
        known_ground=presence.beside_known_ground() | {each.place for each in found if each.what == "appeared"},
        changed_countries={each.place.nid_c for each in recent if each.step.sure},
        telegrams=telegrams,
        design=design,
    )
