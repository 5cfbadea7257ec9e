"""The report's problems: what is new, what lies with a place or a train, and what is waived."""

from collections import Counter
from dataclasses import dataclass

import pyarrow as pa

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.causes import MOST_MEMBERS, Cause, grouped
from trackrecord.sql.connections import Connection

MOST_ROWS = 500
MOST_TRAINS = 2000
_JUDGED = pa.schema(
    {"fingerprint": pa.string(), "rank": pa.int8(), "owner": pa.int64(), "placed": pa.bool_()}
    | dict.fromkeys(("blamed_engine", "engine_failures", "engine_places", "engine_passages"), pa.int64())
    | {"engine_expected": pa.float64()}
)


@dataclass(frozen=True)
class Listing:
    """The gravest causes, as many as a page can hold."""

    causes: list[Cause]
    all_causes: int
    all_problems: int

    @classmethod
    def of(cls, problems: list[Row]) -> "Listing":
        causes, kept, rows = grouped(problems), [], 0
        for cause in causes:
            if rows >= MOST_ROWS:
                break
            kept.append(cause)
            rows += min(len(cause.problems), MOST_MEMBERS)
        return cls(kept, len(causes), len(problems))

    @property
    def problems(self) -> list[Row]:
        return [problem for cause in self.causes for problem in cause.problems]


@dataclass(frozen=True)
class Matters:
    severities: Counter[str]
    """Of the unwaived problems."""
    new: Listing
    by_place: Listing
    by_train: list[Row]
    """Each train, with its `causes`, and with its `own` findings by rule."""
    waived: Listing


def gather(connection: Connection, ask: Asker, problems: list[Row], runs: list[Row]) -> Matters:
    unwaived = [each for each in problems if not each["waived"]]
    return Matters(
        severities=Counter(each["severity"] for each in unwaived),
        new=Listing.of([each for each in unwaived if runs and each["first_run_id"] == runs[0]["run_id"]]),
        by_place=Listing.of([each for each in unwaived if each["cause"].engine is None and wording.identity(each)]),
        by_train=_by_train(connection, ask, unwaived),
        waived=Listing.of([each for each in problems if each["waived"]]),
    )


def _by_train(connection: Connection, ask: Asker, problems: list[Row]) -> list[Row]:
    judged = [each | {"owner": each["cause"].engine, "placed": bool(wording.identity(each))} for each in problems]
    connection.register("judged_problems", pa.Table.from_pylist(judged, _JUDGED))
    try:
        rows = ask("by_train", most=MOST_TRAINS)
    finally:
        connection.unregister("judged_problems")
    trains: dict[int | None, Row] = {each["nid_engine"]: each | {"causes": []} for each in rows}
    owners = trains.keys() - {None}
    for cause in Listing.of([each for each in judged if each["owner"] in owners]).causes:
        trains[cause.engine]["causes"].append(cause)
    return list(trains.values())
