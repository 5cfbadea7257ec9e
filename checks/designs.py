"""Judges design files beside lists: the message rules on their telegrams, the installation rules on their positions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

from trackrecord.checks import design_tables, lists, runner, waivers
from trackrecord.checks.catalogue import Rule
from trackrecord.checks.config import Config
from trackrecord.checks.lists import Coverage, DesignedGroup, Finding, Line, Note, Result
from trackrecord.checks.mistakes import mistake
from trackrecord.decoders.errors import TrackrecordError
from trackrecord.decoders.files.design import reading
from trackrecord.decoders.files.design.model import Design
from trackrecord.decoders.files.telegram_lists import Entry
from trackrecord.sql import slices


def judge(
    files: Mapping[str, bytes], config: Config, kind: str | None = None, system_version: str | None = None
) -> Result:
    """All design files count as one design. `kind` and `system_version` are for the lists."""
    found = {name: _design_in(name, data, config, kind) for name, data in files.items()}
    designs = {name: each for name, each in found.items() if isinstance(each, Design)}
    doubts = [each for each in found.values() if isinstance(each, Note)]
    listed = [each for name, data in files.items() if name not in designs for each in lists.read(name, data, kind)]
    if not designs:
        result = lists.judge(listed, config, system_version)
        return replace(result, notes=[*doubts, *result.notes])
    design = reading.joined(list(designs.values()))
    columns = ["group_number", "nid_c", "nid_bg", "line", "kilometre", "file", "file_line"]
    groups = {row["group_number"]: DesignedGroup(*row.values()) for row in design.groups.select(columns).to_pylist()}
    messages = lists.judge([*listed, *_telegrams(design, groups)], config, system_version)
    installation = _installation(design, groups, config)
    order = {name: number for number, name in enumerate(files)}
    return replace(
        installation,
        checked=messages.checked,
        unreadable=messages.unreadable,
        findings=sorted(
            messages.findings + installation.findings,
            key=lambda each: (order.get(each.file, len(order)), each.file, each.line),
        ),
        notes=[*doubts, *messages.notes, *_notes(design, groups), *installation.notes],
    )


def _design_in(name: str, data: bytes, config: Config, kind: str | None) -> Design | Note | None:
    """None or a note for a list. One with columns like a design's stays a list, unless that loses nothing."""
    try:
        design = reading.read_if_design(name, data, config.design_profiles)
    except TrackrecordError as error:
        if _is_list(name, data, kind):
            return Note(f"Checked as a list, as it is no sound design: {error}")
        raise
    if design and design.form == "table" and not design.telegrams and _is_list(name, data, kind):
        return Note(f"{name} was checked as a list: no column of it is read as a design's telegrams.")
    return design


def _is_list(name: str, data: bytes, kind: str | None) -> bool:
    return not any(line.entry.error for line, _ in lists.read(name, data, kind))


def _telegrams(design: Design, groups: Mapping[int, DesignedGroup]) -> Iterator[tuple[Line, str]]:
    for row in design.telegrams.to_pylist():
        group = groups[row["group_number"]]
        entry = Entry(row["file_line"] or group.file_line or 1, row["payload"], label=group.label)
        yield Line(row["file"] or group.file, entry, group), "balise"


def _notes(design: Design, groups: Mapping[int, DesignedGroup]) -> Iterator[Note]:
    yield from (Note(text, "parts of the design were left out or are doubtful") for text in design.notes)
    if silent := len(groups.keys() - design.telegrams["group_number"].to_pylist()):
        yield Note(
            f"The design gives no telegram for {silent:,} of {len(groups):,} groups, so no message rule saw them."
        )


def _installation(design: Design, groups: Mapping[int, DesignedGroup], config: Config) -> Result:
    rules = {rule.id: rule for rule in config.rules if rule.scope == "design"}
    with design_tables.opened(design) as connection:
        judgement = runner.judge(connection, rules.values())
        slices.add(connection, "findings", judgement.findings, runner.statement("unwaived"))
        expired = waivers.apply(connection, config.waivers, date.today()).expired
        found = connection.table("findings").to_arrow_table().to_pylist()
    origins, findings = design_tables.origins(design), []
    for row in found:
        if row["record_id"] is None or not 0 <= row["record_id"] < len(origins):
            raise mistake(rules[row["rule"]].path, 1, "`record_id` must be that of a group, a balise or a telegram.")
        (origin,) = origins.slice(row["record_id"], 1).to_pylist()
        group = groups[origin["group_number"]]
        line = Line(origin["file"] or group.file, Entry(origin["file_line"] or 1, label=group.label), group)
        findings.append(Finding.of(line, row))
    coverage = [Coverage(**row) for row in judgement.coverage.to_pylist()]
    notes = [_unjudged(rules[each.rule], each) for each in coverage if each.not_evaluable]
    return Result([], [], findings, notes, expired, list(groups.values()), coverage)


def _unjudged(rule: Rule, coverage: Coverage) -> Note:
    cases = f"{coverage.not_evaluable:,} of {coverage.not_evaluable + coverage.evaluated:,} cases"
    return Note(
        f"{rule.id} could not judge {cases}" + (f": it needs {rule.facts}." if rule.facts else "."), rule=rule.id
    )
