"""Judges a run's recordings and the fleet's deliveries, and stores the results in the warehouse."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pyarrow as pa

from trackrecord.checks.mistakes import TomlFile
from trackrecord.checks.quality import measures, validator
from trackrecord.checks.quality.settings import Check, Gate
from trackrecord.decoders.errors import TrackrecordError, nearest
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import ledger

_NAMED = 5
_COLUMN_ARGUMENTS = ("column", "column_A", "column_B")


def prepare(connection: Connection, gate: Gate, file: TomlFile | None) -> None:
    """Start the validator, and refuse a mistaken expectation before any work is done."""
    validator.start()
    if file is None or not gate.own:
        return
    tables = _subjects(connection, gate, 0, [])
    for index, check in enumerate(gate.own):
        key, known = ("quality", "expect", index), tables[check.suite].column_names
        if problem := validator.call("mistake", check):
            raise file.mistake(key, f"not a valid expectation: {problem}.")
        for argument in _COLUMN_ARGUMENTS:
            if argument in check.arguments and (column := str(check.arguments[argument])) not in known:
                raise file.mistake(
                    (*key, argument), f"{check.suite} has no column '{column}'. {nearest(column, known)}"
                )


def judge(
    connection: Connection, gate: Gate, run_id: int, counts: Sequence[pa.Table], delivering: Sequence[int]
) -> tuple[str, ...]:
    """Returns a sentence for each check that newly failed. `delivering` are the engines with new records."""
    earlier = ledger.select(connection, "latest_quality").to_pylist()
    told = {row["summary"] for row in earlier if row["run_id"] == run_id and not row["success"]}
    with ledger.registered(connection, "counts", pa.concat_tables([measures.COUNTS.empty_table(), *counts])):
        ledger.change(connection, "enter_quality", run_id=run_id, min_records=gate.min_records)
    rows: list[tuple[Any, ...]] = []
    for suite, table in _subjects(connection, gate, run_id, delivering).items():
        if not table.num_rows:
            continue
        columns = table.to_pydict()
        subjects = columns["path"] if suite == "recordings" else [f"engine {each}" for each in columns["nid_engine"]]
        checks = {check.name: check for check in gate.checks if check.suite == suite}
        try:
            validation = validator.call("validate", suite, _harmless(columns), list(checks.values()))
        except TrackrecordError as error:  # a gate that cannot judge has failed, and that drops no data
            rows.append((run_id, "gate", suite, None, False, 0, [], str(error)))
            continue
        rows += [(run_id, *row) for row in _results(validation, checks, subjects)]
        ledger.append(connection, "raw.quality_validations", [(run_id, json.dumps(validation, default=str))])
    ledger.append(connection, "quality_results", sorted(rows, key=lambda row: row[1]))
    return tuple(
        f"{name}: {summary}" for _, name, _, _, success, _, _, summary in rows if not success and summary not in told
    )


def _subjects(connection: Connection, gate: Gate, run_id: int, delivering: Sequence[int]) -> dict[str, pa.Table]:
    retired = {"retired_days": gate.retired_days, "retired_engines": list(gate.retired_engines)}
    return {
        "recordings": ledger.select(connection, "quality_of_recordings", run_id=run_id),
        "engines": ledger.select(connection, "quality_of_engines", delivering=delivering, **retired),
    }


def _harmless(columns: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """Data Docs show values as HTML and through templates, so a file's name must not carry either."""
    return {
        name: [re.sub(r"[^\w./:!+@ -]", "_", value) if isinstance(value, str) else value for value in values]
        for name, values in columns.items()
    }


def _results(validation: Any, checks: Mapping[str, Check], subjects: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    for each in validation["results"]:
        check, result = checks[each["expectation_config"]["meta"]["check"]], each["result"]
        failing = [subjects[index] for index in result.get("unexpected_index_list") or []]
        summary = None
        if errors := [e["exception_message"] for e in each["exception_info"].values() if isinstance(e, dict)]:
            summary = f"could not be judged: {errors[0]}"
        elif failing:
            more = f" and {len(failing) - _NAMED:,} more" if len(failing) > _NAMED else ""
            summary = f"{check.complaint}: {', '.join(failing[:_NAMED])}{more}"
        elif not each["success"]:
            summary = f"{check.complaint}: observed {result.get('observed_value')}"
        judged = result.get("element_count", len(subjects)) - (result.get("missing_count") or 0)
        yield check.name, check.suite, check.expectation, bool(each["success"]), judged, failing, summary
