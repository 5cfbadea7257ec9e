"""The incident page."""

from pathlib import PurePath

from trackrecord.decoders.files.telegram_lists import Entry
from trackrecord.decoders.language import reference
from trackrecord.explaining import Item
from trackrecord.investigation.asking import Row
from trackrecord.investigation.incident.gathering import Incident
from trackrecord.output import bit_listing
from trackrecord.pages import incident_charts, rendering

_MOST_LISTING_BYTES = 3_500_000


def render(incident: Incident) -> str:
    anchors = {row["record_id"]: row["anchor"] for row in incident.events}
    anchors |= {row["rbc_record_id"]: row["anchor"] for row in incident.events if row["rbc_record_id"]}
    return rendering.render(
        "incident.html",
        charts=bool(incident.samples),
        incident=incident,
        over_time=incident_charts.over_time(incident) if incident.samples else None,
        over_distance=incident_charts.over_distance(incident) if incident.leg else None,
        unfolded=_unfolded(incident),
        anchors=anchors,
        file_numbers={file["recording_id"]: number for number, file in enumerate(incident.files, 1)},
    )


def _unfolded(incident: Incident) -> dict[int, Row]:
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
        packets = [packet["nid_packet"] for packet in found.packets if packet["nid_packet"] != 255]
        unfolded[row["record_id"]] = {"listing": listing, "packets": packets}
    return unfolded
