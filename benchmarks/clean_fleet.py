"""A simulated fleet through `run`, twice: clean it must raise nothing, and each planted fault must be found and blamed.

python -m benchmarks.clean_fleet [--trains N] [--days N] [--hours H] [--seed N] [--disruptions SHARE]
"""

import tempfile
import time
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import click

import trackrecord
from trackrecord.simulator import LINES, Fleet, PlantedFault, simulate

BLAMED_RULES = ("linked-group-missed", "balise-missing-in-group", "odometry-out-of-tolerance", "radio-silence")
ORDINARY_CAUSES = ("emergency stop", "end of authority")
"""Of the trips that disruptions bring."""

_ONE_CYCLE = timedelta(seconds=1)
"""A limit is passed a little before the on-board reacts."""


class Finding(NamedTuple):
    rule: str
    time: datetime
    nid_engine: int
    nid_c: int | None
    nid_bg: int | None
    fingerprint: str
    summary: str


class Intervention(NamedTuple):
    event_time: datetime
    nid_engine: int
    cause: str
    summary: str


class Audit:
    """A warehouse's errors, warnings and brake interventions, held against what was planted."""

    def __init__(self, fleet: Fleet, warehouse: Path) -> None:
        self.fleet = fleet
        with trackrecord.open_warehouse(warehouse) as connection:
            rows = connection.sql("SELECT * FROM findings WHERE severity <> 'info' ORDER BY time").to_arrow_table()
            self.findings = [Finding(**row) for row in rows.select(Finding._fields).to_pylist()]
            brakes = connection.sql("SELECT * FROM brake_interventions ORDER BY event_time").to_arrow_table()
            self.interventions = [Intervention(**row) for row in brakes.select(Intervention._fields).to_pylist()]
            verdicts = connection.execute("SELECT fingerprint, verdict, nid_engine FROM blame").fetchall()
        self._verdicts = {fingerprint: (verdict, engine) for fingerprint, verdict, engine in verdicts}

    def caused_by(self, fault: PlantedFault) -> list[Finding]:
        return [finding for finding in self.findings if self._explains(fault, finding)]

    def false_alarms(self) -> list[Finding]:
        return [one for one in self.findings if not any(self._explains(fault, one) for fault in self.fleet.faults)]

    def found(self, fault: PlantedFault) -> bool:
        return fault.rule is None or any(finding.rule == fault.rule for finding in self.caused_by(fault))

    def braked(self, fault: PlantedFault) -> bool:
        """A brake that the fault brings is there, with its cause."""
        return fault.cause is None or any(self._brings(fault, one) for one in self.interventions)

    def wrong_causes(self) -> list[Intervention]:
        """A faulty group also brakes a train that has no linking, as after a trip."""
        faults = self.fleet.faults
        return [
            one
            for one in self.interventions
            if one.cause not in ORDINARY_CAUSES
            and not (faults and one.cause == "balise message")
            and not any(self._brings(fault, one) for fault in faults)
        ]

    def blamed(self, fault: PlantedFault) -> bool:
        """Some problem that only this fault explains is laid at its side, and none at the other or at another train."""
        if fault.rule not in BLAMED_RULES:
            return True
        others = [other for other in self.fleet.faults if other is not fault]
        shared = {finding.fingerprint for other in others for finding in self.caused_by(other)}
        own = {finding.fingerprint for finding in self.caused_by(fault)}
        judged = own - shared if fault.side == "train" else own
        verdicts = {self._verdicts[fingerprint] for fingerprint in judged} - {("too thin", None)}
        return verdicts == {(fault.side, fault.nid_engine)}

    def _brings(self, fault: PlantedFault, intervention: Intervention) -> bool:
        if intervention.cause != fault.cause or self.fleet.engines[intervention.nid_engine] != fault.line:
            return False
        then = fault.time is None or timedelta(0) <= intervention.event_time - fault.time <= 5 * _ONE_CYCLE
        return then and fault.nid_engine in (None, intervention.nid_engine)

    def _explains(self, fault: PlantedFault, finding: Finding) -> bool:
        if finding.rule not in (fault.rule, *fault.also) or finding.time + _ONE_CYCLE < (fault.time or datetime.min):
            return False
        if fault.side == "train":
            return finding.nid_engine == fault.nid_engine
        # A stretch is named by the group at either end, according to the direction of running.
        near = finding.nid_bg is None or abs(finding.nid_bg - (fault.nid_bg or 0)) <= 1
        return near and self.fleet.engines[finding.nid_engine] == fault.line


def trial(folder: Path, **settings: Any) -> bool:
    started = time.process_time()
    fleet = simulate(folder / "recordings", **settings)
    rate = fleet.records / (time.process_time() - started)
    print(
        f"{len(fleet.faults)} faults: {fleet.records:,} records in {len(fleet.files)} files, {rate:,.0f} a CPU-second"
    )
    result = trackrecord.run(fleet.folder, folder / "warehouse")
    audit = Audit(fleet, folder / "warehouse")
    for fault in fleet.faults:
        outcome = "MISSED" if not audit.found(fault) else "BLAMED WRONGLY" if not audit.blamed(fault) else "right"
        outcome = outcome if audit.braked(fault) else "WRONG CAUSE"
        print(f"  {fault.name:<24}{fault.side:<7}{fault.rule or '-':<32}{len(audit.caused_by(fault)):>7,}  {outcome}")
    alarms = audit.false_alarms()
    print(f"  False alarms: {len(alarms)}; rejects: {len(result.rejects)}; quality: {len(result.quality_failures)}")
    for rule, count in Counter(alarm.rule for alarm in alarms).items():
        print(f"    {count} of {rule}, such as {next(alarm for alarm in alarms if alarm.rule == rule)}")
    wrong = audit.wrong_causes()
    print(f"  Brake interventions: {len(audit.interventions)}, with a wrong cause: {len(wrong)}")
    for cause, count in Counter(one.cause for one in wrong).items():
        print(f"    {count} of {cause}, such as {next(one for one in wrong if one.cause == cause)}")
    for failure in result.quality_failures:
        print(f"    {failure}")
    planted = all(audit.found(one) and audit.blamed(one) and audit.braked(one) for one in fleet.faults)
    return planted and not alarms and not wrong and not result.bad_input


@click.command(help=__doc__)
@click.option("--trains", default=51, show_default=True)
@click.option("--days", default=7, show_default=True)
@click.option("--hours", default=2.0, show_default=True)
@click.option("--seed", default=0, show_default=True)
@click.option("--disruptions", default=0.25, show_default=True)
def main(**settings: Any) -> None:
    passed = []
    for faults in ((), ("all",)):
        with tempfile.TemporaryDirectory() as folder:
            passed.append(trial(Path(folder), lines=tuple(LINES), faults=faults, **settings))
    raise SystemExit(not all(passed))


if __name__ == "__main__":
    main()
