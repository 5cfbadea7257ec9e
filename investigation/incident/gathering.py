"""Everything that the summary and the page say about an incident."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache

from trackrecord import onboard
from trackrecord.investigation import interventions, wording
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.incident import choices, movement
from trackrecord.sql import excerpts, narrowing, state, statements
from trackrecord.sql.connections import Connection, beside

MOST_EVENTS = 2500
MOST_PROBLEMS = 100
MOST_CAUSES = 100
_FARTHEST_LOG = timedelta(hours=15)
"""No RBC's log is further from the train's clock."""


@dataclass(frozen=True)
class Incident:
    engine: int
    at: datetime
    window: timedelta
    """Either side of `at`."""
    now: Row | None
    """The last sample up to `at`, else the first. None if no record gives the train's state."""
    held: Row
    """The authority, restrictions, session and national values at `now`."""
    samples: list[Row]
    leg: list[Row]
    """The samples that the distance chart shows."""
    track: list[Row]
    """What lay along that leg."""
    events: list[Row]
    problems: list[Row]
    files: list[Row]
    clock_offsets: list[Row]
    causes: list[Row]
    """The trips and the brake commands on the move, nearest to the moment first."""
    replayed: bool
    """The warehouse holds a replay of supervision for a journey of the window."""
    limits: dict[int, Row]
    """The replayed limits at the samples that have any, by sequence."""

    @property
    def assumed(self) -> list[str]:
        """What the replayed limits of the window rest on."""
        return list(dict.fromkeys(words for row in self.limits.values() for words in row["assumed"] or []))

    @property
    def start(self) -> datetime:
        return self.at - self.window

    @property
    def end(self) -> datetime:
        return self.at + self.window

    @property
    def condition(self) -> str:
        """Selects the window in `timeline`, `findings` or `records`."""
        return f"nid_engine = {self.engine} AND event_time BETWEEN '{self.start}' AND '{self.end}'"

    @property
    def facts(self) -> list[tuple[str, str, str]]:
        """The train's state at the moment: label, value and detail."""
        now, held = self.now, self.held
        if now is None:
            return []
        brake = "emergency" if now["emergency_brake"] else "service" if now["service_brake"] else "none recorded"
        group = "unknown" if now["lrbg_nid_bg"] is None else f"{now['lrbg_nid_c']}/{now['lrbg_nid_bg']}"
        return [
            (
                "Speed",
                _amount(now["speed_kmh"], "{} km/h") or "unknown",
                _amount(now["v_perm_kmh"], "permitted {} km/h"),
            ),
            ("Mode", now["mode"] or "unknown", f"level {now['level'] or 'unknown'}"),
            ("Brake command", brake, ""),
            ("Last balise group", group, _amount(now["d_lrbg_m"], "{} m from it")),
            ("End of authority", *_authority(held["authority"], now)),
            ("TSRs ahead", str(len(held["tsrs"] or [])), "; ".join((held["tsrs"] or [])[:5])),
            *([("Rejected", str(len(held["rejected"])), "; ".join(held["rejected"][:3]))] if held["rejected"] else []),
            ("RBC", ", ".join(held["rbcs"] or ["none recorded"]), ""),
            ("National values", held["national_values"] or "unknown", ""),
        ]


def gather(connection: Connection, engine: int, at: datetime, window: timedelta) -> Incident:
    choices.require_engine(connection, engine)
    values = {"engine": engine, "at": at, "start": at - window, "end": at + window}
    ask_fleet = Asker(connection, choices.STATEMENTS, **values)
    under_way = narrowing.files_of_engine(connection, engine, at - window, at - window)
    extent, bound = ask_fleet.bound("axis_extent")
    ((first, last),) = connection.execute(narrowing.Narrowing(connection, under_way).apply(extent), bound).fetchall()

    def events(other: Connection) -> list[Row]:
        return Asker(other, choices.STATEMENTS, **values)("events", most=MOST_EVENTS)

    with (
        excerpts.excerpt(connection, engine, first - _FARTHEST_LOG, last + _FARTHEST_LOG, _queries()) as own,
        beside(own, events) as listed,
    ):
        ask = Asker(own, choices.STATEMENTS, **values)
        files, samples = ask("files"), movement.samples(connection, own, values)
        if not files and not samples:  # a log's lines may have been moved here from another time
            raise choices.no_records(connection, engine, at, window)
        earlier = [sample for sample in samples if sample["event_time"] <= at]
        now = earlier[-1] if earlier else samples[0] if samples else None
        leg = movement.leg_to_show(samples, now) if now else []
        interventions.define(own)
        replayed = ask("replayed")[0]["replayed"]
        limits = ask("limits") if replayed else []
        sampled = {sample["sequence"] for sample in samples}
        return Incident(
            engine,
            at,
            window,
            now,
            held=ask("held", **now)[0] if now else {},
            samples=samples,
            leg=leg,
            track=ask("track", **leg[0], last=leg[-1]["sequence"]) if leg else [],
            problems=ask_fleet("problems", most=MOST_PROBLEMS),
            files=files,
            clock_offsets=ask("clock_offsets"),
            causes=[_told(row, at) for row in ask("causes", most=MOST_CAUSES)],
            events=listed.result(),
            replayed=replayed,
            limits={row["sequence"]: row for row in limits if row["sequence"] in sampled},
        )


@cache
def _queries() -> list[str]:
    """All that runs on the excerpt, which says what it must hold."""
    traced = statements.in_order(state.catalogue(), onboard.ASKED)
    return [each.sql for each in (*statements.load_folder(choices.STATEMENTS).values(), *traced)]


def _told(cause: Row, at: datetime) -> Row:
    apart = timedelta(seconds=round(abs(cause["event_time"] - at).total_seconds()))
    side = "before" if cause["event_time"] < at else "after"
    group = None if cause["lrbg_nid_bg"] is None else f"group {cause['lrbg_nid_c']}/{cause['lrbg_nid_bg']}"
    circumstances = (
        f"{wording.span(apart)} {side} the moment" if apart else "at the moment",
        _amount(cause["speed_kmh"], "at {} km/h"),
        group and (_amount(cause["d_lrbg_m"], "{} m from ") or "last ") + group,
    )
    return cause | {"what": interventions.name(cause), "circumstances": ", ".join(filter(None, circumstances))}


def _authority(authority: Row | None, now: Row) -> tuple[str, str]:
    if authority is None:
        return "none recorded", ""
    if authority["withdrawn"] and authority["contradicted"]:
        return "unknown", f"the record contradicts the model since {authority['ended_at']:%H:%M:%S}"
    if authority["withdrawn"]:
        detail = f"withdrawn {authority['ended_at']:%H:%M:%S}"
    elif authority["cut_by"]:
        detail = f"cut back {authority['event_time']:%H:%M:%S} by {authority['cut_by']}"
    else:
        detail = f"given {authority['event_time']:%H:%M:%S}"
    if authority["eoa_m"] is None or now["distance_m"] is None:
        return "place unknown", detail
    ahead = authority["eoa_m"] - now["distance_m"]
    return f"{wording.number(abs(ahead))} m {'ahead' if ahead >= 0 else 'behind'}", detail


def _amount(value: float | None, pattern: str) -> str:
    return "" if value is None else pattern.format(wording.number(value))
