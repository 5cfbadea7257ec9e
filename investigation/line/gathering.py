"""What trains met along a line, placed by its kilometres."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from trackrecord.investigation import causes, interventions
from trackrecord.investigation.asking import Row
from trackrecord.investigation.causes import Cause
from trackrecord.investigation.line import speeds
from trackrecord.investigation.line.model import Line, Stretch
from trackrecord.investigation.line.network import Network
from trackrecord.sql.connections import Connection

_SAME_TSR_KM = 0.05


@dataclass(frozen=True)
class Account:
    """Each list is in the order of the kilometres."""

    line: Line
    speeds: list[Stretch]
    tsrs: list[Stretch]
    problems: list[Stretch]
    brakes: list[Stretch]
    gaps: list[Stretch]
    causes: list[Cause]
    """The problems again, the gravest first."""


def gather(connection: Connection, network: Network, judged: Sequence[Row] | None = None) -> list[Account]:
    """`judged` is what `causes.open_problems` gives, if the caller has it."""
    interventions.define(connection, network.since, network.until)
    groups = [group.identity for line in network.lines for group in line.groups]
    rows = {name: network.ask(name, groups=groups) for name in ("tsrs", "problems", "brakes", "gaps")}
    if rows["problems"]:
        whole = {each["fingerprint"]: each for each in judged or causes.open_problems(connection)}
        rows["problems"] = [whole[row["fingerprint"]] | row | {"severity": row["gravest"]} for row in rows["problems"]]
    line_speeds = speeds.gather(network.ask, network.lines)
    accounts = []
    for line in network.lines:
        own = {group.identity for group in line.groups}
        tsrs, problems, brakes, gaps = ([row for row in each if row["here"] in own] for each in rows.values())
        by_cause = causes.grouped(problems)
        for number, cause in enumerate(by_cause, 1):
            for problem in cause.problems:
                problem["cause_number"] = number
        lists = {
            "speeds": line_speeds[line],
            "tsrs": _distinct_tsrs([_placed(line, row) for row in tsrs]),
            "problems": [Stretch(line.kilometre(row["here"]), None, None, row) for row in problems],
            "brakes": [_placed(line, row) for row in brakes],
            "gaps": [_placed(line, row) for row in gaps],
        }
        accounts.append(Account(line, causes=by_cause, **{name: _by_kilometre(each) for name, each in lists.items()}))
    return accounts


def _placed(line: Line, row: Row) -> Stretch:
    start_km, heading = line.locate(row, row["beyond_m"])
    if start_km is None or heading is None or row.get("length_m") is None:
        return Stretch(start_km, None, heading, row)
    return Stretch(start_km, start_km + heading * row["length_m"] / 1000, heading, row)


def _distinct_tsrs(wordings: Sequence[Stretch]) -> list[Stretch]:
    """The first wording of each TSR stands for all that overlap it."""
    kept: dict[tuple[int, int, int | None], list[Stretch]] = {}
    for wording in wordings:
        row = wording.facts
        alike = kept.setdefault((row["nid_tsr"], row["v_tsr_kmh"], wording.heading), [])
        if first := next((each.facts for each in alike if _overlap(each, wording)), None):
            first["first_seen"] = min(filter(None, (first["first_seen"], row["first_seen"])), default=None)
            first["last_seen"] = max(filter(None, (first["last_seen"], row["last_seen"])), default=None)
            first.update({key: list({*first[key], *row[key]}) for key in ("engines", "senders")})
        else:
            alike.append(wording)
    return [each for alike in kept.values() for each in alike]


def _overlap(one: Stretch, other: Stretch) -> bool:
    if one.extent is None or other.extent is None:
        return bool(one.facts["here"] == other.facts["here"])
    return max(one.extent[0], other.extent[0]) <= min(one.extent[1], other.extent[1]) + _SAME_TSR_KM


def _by_kilometre(stretches: Iterable[Stretch]) -> list[Stretch]:
    return sorted(stretches, key=lambda each: each.extent[0] if each.extent else inf)
