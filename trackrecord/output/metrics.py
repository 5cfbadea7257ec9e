"""A Prometheus text file with the last run's counts, for node_exporter's textfile collector."""

import os
import time
from collections.abc import Iterator
from pathlib import Path

from prometheus_client import CollectorRegistry, Gauge, write_to_textfile
from prometheus_client.parser import text_string_to_metric_families

from trackrecord.decoders.errors import UsageError
from trackrecord.pipelines.results import RunResult

_LAST_SUCCESS = "trackrecord_last_success_timestamp_seconds"
_LAST_DELIVERY = "trackrecord_last_delivery_timestamp_seconds"
_LAST_BAD_INPUT = "trackrecord_last_bad_input_timestamp_seconds"
_CARRIED_OVER = (_LAST_SUCCESS, _LAST_DELIVERY, _LAST_BAD_INPUT)
_HELP = {
    _LAST_SUCCESS: "When a run last found recordings and published, or watch last found everything read; 0 if never.",
    _LAST_DELIVERY: "When new records were last stored; 0 if never.",
    _LAST_BAD_INPUT: "When input was last unreadable or failed the quality gate; 0 if never.",
    "trackrecord_last_run_timestamp_seconds": "When the last run ended, well or not.",
    "trackrecord_last_run_success": "1 if the last run published the warehouse, else 0.",
    "trackrecord_last_run_exit_status": "0 done, 1 findings at --fail-on, 2 wrong call, 3 bad input, 4 failed.",
    "trackrecord_last_run_duration_seconds": "How long the last run took.",
    "trackrecord_last_run_recordings": "Files and archive members read.",
    "trackrecord_last_run_known_files": "Files that needed no reading.",
    "trackrecord_last_run_records": "Records newly stored.",
    "trackrecord_last_run_duplicates": "Records that were stored already.",
    "trackrecord_last_run_rejected_bytes": "Bytes that could not be read.",
    "trackrecord_last_run_quality_failures": "Expectations of the quality gate that failed.",
}
_FINDINGS = "trackrecord_last_run_findings"


class MetricsFile:
    """Each write replaces the file whole. The times that alerts go by are carried over from what was there."""

    def __init__(self, path: Path, command: str, warehouse: Path) -> None:
        if not os.access(path.parent, os.W_OK | os.X_OK) or not path.parent.is_dir():
            raise UsageError(f"--metrics-file {path}: {path.parent} is not a folder that can be written.")
        self._path = path
        place = os.fsencode(warehouse.absolute()).decode(errors="backslashreplace")
        self._labels = {"command": command, "warehouse": place}
        self._values: dict[str, float] = dict.fromkeys(_HELP, 0) | dict(self._carried_over())
        self._findings = RunResult(0).findings

    def succeeded(self, result: RunResult, seconds: float) -> None:
        happened = {
            # An empty folder is what a lost mount looks like.
            _LAST_SUCCESS: result.recordings or result.known_files,
            _LAST_DELIVERY: result.records,
            _LAST_BAD_INPUT: result.bad_input,
        }
        self._values |= {name: time.time() for name in _CARRIED_OVER if happened[name]}
        self._ended(result, seconds, result.exit_status, success=True)

    def failed(self, exit_status: int, seconds: float) -> None:
        self._ended(RunResult(0), seconds, exit_status, success=False)

    def up_to_date(self) -> None:
        """There was nothing to do. The counts stay those of the last batch."""
        self._values[_LAST_SUCCESS] = time.time()
        if not self._values["trackrecord_last_run_success"]:
            self.succeeded(RunResult(0), 0)
        else:
            self._write()

    def _ended(self, result: RunResult, seconds: float, exit_status: int, *, success: bool) -> None:
        last_run = {
            "timestamp_seconds": time.time(),
            "success": success,
            "exit_status": exit_status,
            "duration_seconds": round(seconds, 3),
            "recordings": result.recordings,
            "known_files": result.known_files,
            "records": result.records,
            "duplicates": result.duplicates,
            "rejected_bytes": result.rejected_bytes,
            "quality_failures": len(result.quality_failures),
        }
        self._values |= {f"trackrecord_last_run_{name}": value for name, value in last_run.items()}
        self._findings = result.findings
        self._write()

    def _write(self) -> None:
        registry = CollectorRegistry()
        for name, value in self._values.items():
            Gauge(name, _HELP[name], self._labels, registry=registry).labels(**self._labels).set(value)
        findings = Gauge(_FINDINGS, "New unwaived findings.", [*self._labels, "severity"], registry=registry)
        for severity, count in self._findings.items():
            findings.labels(**self._labels, severity=severity).set(count)
        write_to_textfile(str(self._path), registry)

    def _carried_over(self) -> Iterator[tuple[str, float]]:
        try:
            families = list(text_string_to_metric_families(self._path.read_text(encoding="utf-8-sig")))
        except (OSError, ValueError):  # not there yet, or not ours: it is replaced
            return
        for family in families:
            yield from ((s.name, s.value) for s in family.samples if s.name in _CARRIED_OVER)
