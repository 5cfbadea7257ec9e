"""An incident as lines for a terminal, and as a document for JSON."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.incident.gathering import Incident

_MOST_EVENTS = 50
_MOST_CAUSES = 5

_PLACE = ("lrbg_nid_c", "lrbg_nid_bg", "d_lrbg_m")
_CAUSE = (
    *("event_time", "cause", "summary", "clause", "assumed", "tripped", "service_brake", "emergency_brake"),
    *("speed_kmh", *_PLACE, "record_id"),
)
_STATE = (
    *("event_time", "speed_kmh", "v_perm_kmh", "v_sbi_kmh", "mode", "level", "service_brake", "emergency_brake"),
    *_PLACE,
)
_FINDING = (
    *("event_time", "severity", "rule", "summary", "clause", "waived", "fingerprint", "record_id"),
    *("nid_c", "nid_bg", "line", "kilometre"),
)
_EVENT = ("event_time", "kind", "weight", "event", "speed_kmh", "mode", "record_id", "path", "byte_offset")


def document(incident: Incident) -> dict[str, Any]:
    def state(sample: Row) -> Row:
        limits = incident.limits.get(sample["sequence"])
        replayed = limits and {name: value for name, value in limits.items() if name != "sequence"}
        return _only(_STATE, sample) | {"replayed": replayed}

    lists = {"causes": incident.causes, "findings": incident.problems, "events": incident.events}
    return {
        "engine": incident.engine,
        "at": incident.at,
        "window_s": incident.window.total_seconds(),
        "causes": [_only(_CAUSE, row) for row in incident.causes],
        "state": incident.now and state(incident.now),
        "findings": [_only(_FINDING, row) for row in incident.problems],
        "events": [_only(_EVENT, row) for row in incident.events],
        "left_out": {name: rows[0]["total"] - len(rows) if rows else 0 for name, rows in lists.items()},
        "samples": [state(sample) for sample in incident.samples],
        "thinned": any(sample["thinned"] for sample in incident.samples),
        "sources": [_only(("path", "sha256"), row) for row in incident.files],
    }


def _only(names: tuple[str, ...], row: Row) -> Row:
    return {name: row[name] for name in names}


def summary_lines(incident: Incident, warehouse: Path) -> Iterator[str]:
    yield f"Engine {incident.engine} at {wording.when(incident.at)} UTC, {wording.span(incident.window)} either side"
    yield from filter(None, [wording.clock_note(incident.at)])
    yield from _causes(incident)
    if incident.now:
        yield from ("", f"State at {wording.when(incident.now['event_time'])}")
        yield from (
            f"  {label:<19}{value}{f' ({detail})' if detail else ''}" for label, value, detail in incident.facts
        )
    yield from ("", "Findings" if incident.problems else "No findings.")
    for found in incident.problems:
        marks = f" at {place}" if (place := wording.place(found)) else ""
        marks += f", also met by {wording.count(found['other_trains'], 'other train')}" if found["other_trains"] else ""
        marks += " (waived)" if found["waived"] else ""
        yield f"  {found['event_time']:%H:%M:%S}  {found['severity']:<8}{found['rule']}{marks}"
        yield f"{'':<20}{found['summary']}"
    if incident.problems and (more := incident.problems[0]["total"] - len(incident.problems)):
        yield f"  and {wording.count(more, 'more problem')}, in `findings`."
    yield from _events(incident, warehouse)
    yield from ("", "Sources (SHA-256)")
    for file in incident.files:
        doubted = f" ({wording.count(file['doubted'], 'record')} with a doubtful clock)" if file["doubted"] else ""
        yield f"  {file['sha256']}  {file['path']}{doubted}"


def _causes(incident: Incident) -> Iterator[str]:
    if not incident.causes:
        yield from ("", "No record of a trip, or of a brake command on the move.")
        return
    yield from ("", "Cause")
    for each in incident.causes[:_MOST_CAUSES]:
        yield f"  {wording.clock(each['event_time'])}  {each['what']}: {each['cause']}"
        details = (
            each["summary"] + (f" ({each['clause']})" if each["clause"] else ""),
            each["circumstances"][0].upper() + each["circumstances"][1:],
            each["assumed"] and f"Not recorded, or assumed: {'; '.join(each['assumed'])}",
        )
        yield from (f"{'':<15}{line}" for line in details if line)
    if (more := incident.causes[0]["total"] - _MOST_CAUSES) > 0:
        yield f"  and {more:,} more, in `brake_interventions`."


def _events(incident: Incident, warehouse: Path) -> Iterator[str]:
    eventful = [row for row in incident.events if row["weight"] != "routine"] or incident.events
    # Half of the lines go to the notable events, the rest to whatever was nearest to the moment.
    nearest = sorted(range(len(eventful)), key=lambda index: abs(eventful[index]["event_time"] - incident.at))
    notable = [index for index in nearest if eventful[index]["weight"] == "notable"][: _MOST_EVENTS // 2]
    shown = [eventful[index] for index in sorted(list(dict.fromkeys(notable + nearest))[:_MOST_EVENTS])]
    later = next((row for row in shown if row["event_time"] >= incident.at), None)
    yield from ("", f"Events{'km/h':>16}  mode")
    for row in shown:
        if row is later:
            yield f"  --- {wording.when(incident.at)} ---"
        mark = "!" if row["weight"] == "notable" else " "
        state = f"{wording.number(row['speed_kmh']):>6}  {row['mode'] or '':<4}"
        yield f"  {wording.clock(row['event_time']):<14}{state}{mark} {row['event']}"
    total = incident.events[0]["total"] if incident.events else 0
    if len(shown) < total:
        yield f"  Shown: {len(shown)} of {total:,}. For all of them:"
        yield f'  trackrecord sql{wording.warehouse_option(warehouse)} "FROM timeline WHERE {incident.condition}"'
