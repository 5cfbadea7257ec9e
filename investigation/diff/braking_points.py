"""Where trains are told to brake: indications that moved, and speed targets that are new or have vanished."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass
from datetime import datetime
from statistics import median
from typing import Any, Literal

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.diff import significance

Kind = Literal["moved", "new", "vanished"]

# Odometry may be out by 5 m and 5 % (SUBSET-041 5.3.1.1). Two passages are compared, and each has the 5 m.
_FIXED_ERROR_M, _ERROR_SHARE = 10, 0.05
_LEAST_PASSAGES = 2
_CHANCE = 0.001


@dataclass(frozen=True)
class Shift:
    """Metres count from the group, in the direction of running."""

    kind: Kind
    nid_c: int
    nid_bg: int
    direction: str
    target_kmh: int
    target_before_m: int | None
    target_after_m: int | None
    indication_before_m: int | None
    indication_after_m: int | None
    moved_m: int | None
    """Negative if trains are told earlier."""
    told_before: int
    told_after: int
    passages_before: int
    passages_after: int
    trains: int
    example_engine: int
    example_time: datetime

    @property
    def place(self) -> str:
        return f"{self.nid_c}/{self.nid_bg}, {self.direction}"

    @property
    def finding(self) -> str:
        target = f"the target of {self.target_kmh} km/h" if self.target_kmh else "the end of authority"
        target += f" at {wording.number(self.target_before_m if self.kind == 'vanished' else self.target_after_m)} m"
        if self.moved_m is None:
            return f"trains are {'now' if self.kind == 'new' else 'no longer'} told to brake for {target}"
        way = "earlier" if self.moved_m < 0 else "later"
        return (
            f"trains are told to brake {abs(self.moved_m):,} m {way} for {target}: "
            f"at {wording.number(self.indication_after_m)} m instead of {wording.number(self.indication_before_m)} m"
        )

    @property
    def text(self) -> str:
        return f"{self.place}: {self.finding}"

    @property
    def evidence(self) -> str:
        if self.kind == "moved":
            counts = f"{self.told_before:,} passages before and {self.told_after:,} after"
        else:
            counts = (
                f"{self.told_before:,} in {self.passages_before:,} passages before, "
                f"{self.told_after:,} in {self.passages_after:,} after"
            )
        example = f"engine {self.example_engine} at {wording.when(self.example_time)}"
        return f"{counts}, by {wording.count(self.trains, 'train')}, such as {example}"

    def to_json(self) -> dict[str, Any]:
        return {"text": self.text, **asdict(self)}


def shifts(rows: Iterable[Row], changed_countries: Collection[int | None]) -> list[Shift]:
    """`rows` are from statements/braking_points.sql.

    Whether and where a train is told also follows its load and its route, so a difference counts only in a country
    whose trackside data changed.
    """
    return [shift for row in rows if row["nid_c"] in changed_countries for shift in _beyond_group(row)]


def _beyond_group(row: Row) -> Iterator[Shift]:
    """Of the targets of one speed beyond one group."""
    targets = _targets(row["points"])
    lasting = [points for points in targets if _told(points, False) and _told(points, True)]
    yield from filter(None, (_moved(row, points) for points in lasting))
    if not row["target_kmh"]:
        return  # Ends of authority come and go with the traffic.
    gone, new = ([points for points in targets if not _told(points, later)] for later in (True, False))
    if len(gone) == len(new) == 1 and not lasting and (shift := _moved(row, gone[0] + new[0])):
        yield shift
        return
    yield from (_shift("vanished", row, points) for points in gone if _beyond_chance(row, points))
    yield from (_shift("new", row, points) for points in new if _beyond_chance(row, points))


def _error_m(*distances: float) -> float:
    return _FIXED_ERROR_M + _ERROR_SHARE * max(map(abs, distances))


def _targets(points: list[Row]) -> list[list[Row]]:
    """Points in the order of their targets, parted where odometry cannot explain the gap."""
    targets: list[list[Row]] = []
    for point in points:
        if not targets or point["target_m"] - targets[-1][-1]["target_m"] > _error_m(point["target_m"]):
            targets.append([])
        targets[-1].append(point)
    return targets


def _told(points: list[Row], later: bool) -> int:
    return len({(point["journey_id"], point["leg"]) for point in points if point["later"] == later})


def _moved(row: Row, points: list[Row]) -> Shift | None:
    """Every engine that came at the same ceiling speed in both periods must show the move in all its passages."""
    alike: dict[tuple[int, int], list[Row]] = defaultdict(list)
    for point in points:
        if point["indication_m"] is not None:
            alike[point["nid_engine"], point["mrsp_kmh"]].append(point)
    pairs = [each for each in alike.values() if _told(each, False) and _told(each, True)]
    compared = [point for each in pairs for point in each]
    if min(_told(compared, False), _told(compared, True)) < _LEAST_PASSAGES:
        return None
    if {_way(each) for each in pairs} not in ({-1}, {1}):
        return None
    return _shift("moved", row, compared)


def _way(points: list[Row]) -> int:
    """-1 if all the later indications come earlier than odometry explains, 1 if later, else 0."""
    before, after = ([point["indication_m"] for point in points if point["later"] == later] for later in (False, True))
    error = _error_m(*before, *after, *(point["target_m"] for point in points))
    return 1 if min(after) - max(before) > error else -1 if min(before) - max(after) > error else 0


def _beyond_chance(row: Row, points: list[Row]) -> bool:
    before, after = _told(points, False), _told(points, True)
    counts = significance.Counts(
        events_before=before,
        passages_before=max(before, row["passages_before"]),
        events_after=after,
        passages_after=max(after, row["passages_after"]),
    )
    return bool(counts.passages_before and counts.passages_after) and significance.exact_test([counts]).p <= _CHANCE


def _shift(kind: Kind, row: Row, points: list[Row]) -> Shift:
    example = max(points, key=lambda point: point["time"])
    # Trains differ in where they are told, so the places of a move are those of one of them.
    same = (example["nid_engine"], example["mrsp_kmh"])
    measured = [point for point in points if kind != "moved" or (point["nid_engine"], point["mrsp_kmh"]) == same]

    def middle(column: str, later: bool) -> int | None:
        values = [point[column] for point in measured if point["later"] == later and point[column] is not None]
        return round(median(values)) if values else None

    before, after = middle("indication_m", False), middle("indication_m", True)
    return Shift(
        kind=kind,
        nid_c=row["nid_c"],
        nid_bg=row["nid_bg"],
        direction="nominal" if row["direction"] else "reverse",
        target_kmh=row["target_kmh"],
        target_before_m=middle("target_m", False),
        target_after_m=middle("target_m", True),
        indication_before_m=before,
        indication_after_m=after,
        moved_m=None if before is None or after is None else after - before,
        told_before=_told(points, False),
        told_after=_told(points, True),
        passages_before=row["passages_before"],
        passages_after=row["passages_after"],
        trains=len({point["nid_engine"] for point in points}),
        example_engine=example["nid_engine"],
        example_time=example["time"],
    )
