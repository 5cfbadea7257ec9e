"""What a run tells its caller."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from trackrecord.checks.waivers import WaiverReport


@dataclass(frozen=True)
class Rejected:
    path: str
    byte_offset: int
    length: int
    reason: str


@dataclass(frozen=True)
class Problem:
    """The unwaived findings of one run that share a fingerprint."""

    fingerprint: str
    rule: str
    severity: str
    occurrences: int
    trains: int
    nid_c: int | None
    nid_bg: int | None
    nid_rbc: int | None
    summary: str
    line: str | None = None
    kilometre: float | None = None


@dataclass(frozen=True)
class RunResult:
    run_id: int
    recordings: int = 0
    """Files and archive members read."""
    known_files: int = 0
    """Files that needed no reading."""
    records: int = 0
    """Newly stored."""
    duplicates: int = 0
    rejects: tuple[Rejected, ...] = ()
    notes: Mapping[str, int] = field(default_factory=dict)
    """What was assumed in reading, and for how many recordings."""
    problems: tuple[Problem, ...] = ()
    """Those with findings that the warehouse did not have before, gravest first; for `recheck`, all."""
    waivers: WaiverReport = field(default_factory=WaiverReport)
    quality_failures: tuple[str, ...] = ()
    failed: bool = False
    """There are findings at `fail_on`."""
    seconds: Mapping[str, float] = field(default_factory=dict)
    """The workers' time per step, state table and rule."""
    passed_over: Mapping[str, int] = field(default_factory=dict)
    """How many files and members were excluded or plainly no recording, by what they were."""
    unfinished: tuple[str, ...] = ()
    """The files that a fault of the machine kept from being read. They are among `rejects` too."""
    outdated: Mapping[str, str] = field(default_factory=dict)
    """The files already read that would now be read differently, each with the reason."""
    left_out: int = 0
    """Records that had been pruned."""
    withdrawn_recordings: int = 0
    """Those forgotten, or replaced by a new reading."""
    withdrawn_records: int = 0
    """What they had stored, less what stays because another file gave it too."""
    reminders: tuple[str, ...] = ()
    """Those of `notes` that say why `recheck` is due."""

    @property
    def rejected_bytes(self) -> int:
        return sum(reject.length for reject in self.rejects)

    @property
    def findings(self) -> dict[str, int]:
        """How many findings `problems` holds, by severity."""
        severities = ("error", "warning", "info")
        return {each: sum(p.occurrences for p in self.problems if p.severity == each) for each in severities}

    @property
    def bad_input(self) -> bool:
        return bool(self.rejects or self.quality_failures)

    @property
    def exit_status(self) -> int:
        return 1 if self.failed else 3 if self.bad_input else 0
