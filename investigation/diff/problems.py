"""Whether each problem is new, resolved, persisting, or not seen again because no train has passed."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.causes.keys import Key
from trackrecord.investigation.diff.trackside.changes import Place

STATUSES = ("new", "persisting", "resolved", "not seen again")
_LIKELY = 0.05
_ONLY_SHOWN = ("engine", "trains", "cause")


@dataclass(frozen=True)
class Problem:
    status: str
    regression: bool
    note: str
    rule: str
    severity: str
    waived: bool
    clause: str | None
    fingerprint: str
    nid_c: int | None
    nid_bg: int | None
    nid_rbc: int | None
    summary: str | None
    time: datetime
    record_id: int | None
    findings_before: int
    findings_after: int
    passages_before: int
    passages_after: int
    line: str | None = None
    kilometre: float | None = None
    engine: int | None = None
    """That of the finding which `summary`, `time` and `record_id` are from."""
    trains: int = 0
    cause: Key | None = None

    @property
    def place(self) -> str:
        return wording.place(vars(self))

    @property
    def identity(self) -> str:
        return wording.identity(vars(self))

    @property
    def position(self) -> str:
        return wording.position(vars(self))

    @property
    def text(self) -> str:
        return f"{self.severity}{' (waived)' * self.waived} {self.rule}{self.place and ' at '}{self.place}"

    @property
    def evidence(self) -> str:
        return (
            f"{wording.count(self.findings_before, 'finding')} in {wording.count(self.passages_before, 'passage')} "
            f"before, {self.findings_after:,} in {self.passages_after:,} after{self.note and '; '}{self.note}"
        )

    def to_json(self) -> dict[str, Any]:
        return {"text": self.text, **{name: value for name, value in vars(self).items() if name not in _ONLY_SHOWN}}


def judged(row: Row, known_ground: set[Place]) -> Problem:
    """`row` is from statements/problems.sql, with its cause.

    `known_ground` has the groups whose place trains had reached before.
    """
    status, note = _status(row)
    grave = row["findings_after"] > 0 and row["severity"] != "info" and not row["waived"]
    excuse = _excuse(row, known_ground) if status == "new" else ""
    regression = grave and not excuse and (status == "new" or (row["findings_before"] and not row["grave_before"]))
    kept = {name: row[name] for name in Problem.__annotations__ if name in row}
    return Problem(status=status, regression=bool(regression), note=excuse or note, **kept)


def _status(row: Row) -> tuple[str, str]:
    engine = f"engine {row['only_engine']}"
    if row["findings_before"] and row["findings_after"]:
        return "persisting", "it was only information before" * (row["severity"] != "info" and not row["grave_before"])
    if row["findings_after"]:
        if row["of_the_train"] and row["train_had_it"]:
            return "persisting", f"only {engine} meets it, and did so elsewhere before"
        return "new", ""
    if row["of_the_train"] and not row["own_passages_after"]:
        return "not seen again", f"only {engine} met it, and has not passed since"
    if not row["passages_after"]:
        return "not seen again", "no train has passed since"
    share = row["findings_before"] / max(row["passages_before"], row["findings_before"])
    return "resolved", "too few passages to be sure" * ((1 - share) ** row["passages_after"] > _LIKELY)


def _excuse(row: Row, known_ground: set[Place]) -> str:
    """Why a new problem may well have been there before."""
    if row["of_the_train"] and not row["train_ran_before"]:
        return f"only engine {row['only_engine']} meets it, and was not recorded before"
    placed = row["nid_bg"] is not None or row["nid_rbc"] is not None
    if placed and not row["passages_before"] and Place(row["nid_c"], row["nid_bg"]) not in known_ground:
        return "no train was recorded there before"
    return ""
