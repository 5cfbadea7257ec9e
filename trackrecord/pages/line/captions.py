"""What a mark says when the pointer rests on it, and the words that the tables share with it."""

from collections.abc import Sequence

from trackrecord.investigation.line.model import DOWN, UP, Group, Stretch, label
from trackrecord.investigation.wording import count, seen

HEADINGS = {UP: "up", DOWN: "down", None: "unknown"}
STATES = {"read": "read", "reported": "only reported", "missed": "missed, never read", "unread": "never read"}


def kilometres(stretch: Stretch) -> str:
    """To ten metres, as they rest on odometry."""
    return " to ".join(f"{km:z.2f}" for km in (stretch.start_km, stretch.end_km) if km is not None) or "unknown"


def group(one: Group, line_is_designed: bool) -> str:
    place = [f"km {one.kilometre:z.3f}" if one.kilometre is not None else "", one.track and f"track {one.track}"]
    met = f"Read {count(one.read, 'time')}, by {count(one.trains, 'train')}" if one.read else STATES[one.state]
    return _lines(
        ", ".join(filter(None, [f"Group {one.label}", *place])),
        f"Nominal direction {HEADINGS[one.nominal]}",
        met[0].upper() + met[1:],
        f"Missed {count(one.missed, 'time')}" if one.missed else "",
        "Not in the design" if line_is_designed and not one.designed else "",
    )


def speed(one: Stretch) -> str:
    return _lines(f"Line speed {one.facts['kmh']} km/h", _where(one), f"As of {seen(one.facts['last_seen'])}")


def tsr(one: Stretch) -> str:
    row = one.facts
    return _lines(
        f"TSR {row['nid_tsr']}: {row['v_tsr_kmh']} km/h over {row['length_m']:,.0f} m",
        _where(one),
        f"From {', '.join(sorted(row['senders']))} to {count(len(row['engines']), 'train')}",
        f"{seen(row['first_seen'])} to {seen(row['last_seen'])}",
    )


def brake(one: Stretch) -> str:
    row = one.facts
    return _lines(f"Brake: {row['cause']}", _where(one), _how_often(one), row["latest"]["summary"])


def gap(one: Stretch) -> str:
    return _lines(f"Radio gap of up to {one.facts['longest_s']:,.0f} s", _where(one), _how_often(one))


def problems(at_one_group: Sequence[Stretch]) -> str:
    rows = (each.facts for each in at_one_group)
    listed = (f"{row['gravest']} {row['rule']}, {count(row['trains'], 'train')}" for row in rows)
    return _lines(f"At group {label(at_one_group[0].facts['here'])}", *listed)


def _where(one: Stretch) -> str:
    return f"km {kilometres(one)}, direction {HEADINGS[one.heading]}"


def _how_often(one: Stretch) -> str:
    return f"{count(one.facts['times'], 'time')}, {count(one.facts['trains'], 'train')}"


def _lines(*parts: str | None) -> str:
    return "\n".join(filter(None, parts))
