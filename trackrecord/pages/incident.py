"""The incident page."""

from datetime import timedelta
from pathlib import PurePath

from trackrecord.checks.catalogue import SEVERITIES
from trackrecord.decoders.files.telegram_lists import Entry
from trackrecord.decoders.language import reference
from trackrecord.explaining import Item
from trackrecord.investigation.asking import Row
from trackrecord.investigation.incident.gathering import Incident
from trackrecord.output import bit_listing
from trackrecord.pages import incident_charts, links, rendering

_MOST_LISTING_BYTES = 3_500_000
_WINDOWS = [timedelta(seconds=each) for each in (10, 30, 120, 600, 1800, 7200, 21_600)]


def render(incident: Incident, routine: bool = True) -> str:
    """Without `routine`, the page leaves those events out and links to them. With it, it can hide them."""
    anchors = {row["record_id"]: row["anchor"] for row in incident.events}
    anchors |= {row["rbc_record_id"]: row["anchor"] for row in incident.events if row["rbc_record_id"]}
    return rendering.render(
        "incident.html",
        charts=bool(incident.samples),
        incident=incident,
        over_time=incident_charts.over_time(incident) if incident.samples else None,
        over_distance=incident_charts.over_distance(incident) if incident.leg else None,
        unfolded={} if links.to.served else _unfolded(incident),
        rules=_by_rule(incident.problems),
        anchors=anchors,
        routine=routine,
        narrower=max((each for each in _WINDOWS if each < incident.window), default=_WINDOWS[0]),
        wider=min((each for each in _WINDOWS if each > incident.window), default=_WINDOWS[-1]),
        file_numbers={file["recording_id"]: number for number, file in enumerate(incident.files, 1)},
    )


def _by_rule(problems: list[Row]) -> list[list[Row]]:
    """The gravest first. One train can meet one rule at many places."""
    rules: dict[tuple[bool, int, str], list[Row]] = {}
    for each in problems:
        rules.setdefault((each["waived"], SEVERITIES.index(each["severity"]), each["rule"]), []).append(each)
    return [rules[key] for key in sorted(rules, key=lambda key: key[:2])]


def _unfolded(incident: Incident) -> dict[int, str]:
    """Messages bit by bit, as `decode` lists them. If not all fit, those nearest to the moment come first."""
    messages = [row for row in incident.events if row["payload"] is not None]
    messages.sort(key=lambda row: abs(row["event_time"] - incident.at) * (4 if row["routine"] else 1))
    unfolded, room = {}, _MOST_LISTING_BYTES
    for row in messages:
        found = reference.explain(row["medium"], row["payload"], row["language"] if row["medium"] == "radio" else None)
        place = f"{PurePath(row['path']).name}, record at byte {row['byte_offset']:,}"
        listing = f"{bit_listing.render(Item(place, Entry(1, row['payload'])), found)}\n{row['payload'].hex().upper()}"
        room -= len(listing)
        if room < 0:
            break
        unfolded[row["record_id"]] = listing
    return unfolded
