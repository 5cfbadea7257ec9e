"""One journey gives the same messages and findings however it is written."""

import pytest

from tests.loading import load_files
from trackrecord.checks import catalogue, runner
from trackrecord.decoders.definitions.editions import ISSUES
from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.containers.writing import SUFFIXES
from trackrecord.decoders.files.logs.writing import FORMATS
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject
from trackrecord.simulator import simulate

FAULTS = ["dead-balise", "dead-group", "misplaced-group", "spare-value", "radio-hole", "wrong-national-values", "trip"]


def journey(folder, **form):
    return simulate(folder, trains=1, hours=0, lines=["border"], faults=FAULTS, **form)


def framed(path):
    """What the rest of the pipeline gets from a file, with no format named."""
    with path.open("rb") as stream:
        items = list(recordings.read(str(path), stream, ReadOptions()))
    assert [item for item in items if isinstance(item, Reject)] == []
    frames = [item for item in items if isinstance(item, Frames)]
    content = [name for name in frames[0].table.column_names if not name.startswith("byte_")]
    return {item.layout for item in frames}, [row for item in frames for row in item.table.select(content).to_pylist()]


def messages_and_findings(fleet):
    connection = load_files(fleet.files)
    messages = "SELECT source, time, nid_c, nid_bg, nid_rbc, nid_message, payload FROM messages ORDER BY ALL"
    rules = [rule for rule in catalogue.built_in().values() if rule.scope != "design"]
    findings = runner.judge(connection, rules).findings
    # A record's place in the file, and a distance bridged by speed, depend on the issue.
    found = findings.select(["rule", "severity", "nid_c", "nid_bg", "nid_rbc", "fingerprint"]).to_pylist()
    return connection.execute(messages).fetchall(), sorted(map(repr, found))


@pytest.mark.parametrize("issue", ISSUES)
def test_every_container_holds_the_same_records_and_the_issue_is_detected(tmp_path, issue):
    bare, *others = (journey(tmp_path, issue=issue, container=name, log_format=None) for name in SUFFIXES)
    layouts, records = framed(bare.files[0])
    assert (layouts, len(records)) == ({issue}, bare.records)
    for fleet in others:
        assert framed(fleet.files[0]) == (layouts, records)


def test_every_log_format_holds_the_same_messages(tmp_path):
    plain, *others = (journey(tmp_path, log_format=name) for name in FORMATS)
    expected = [framed(path)[1] for path in plain.rbc_files]
    assert sum(map(len, expected)) == plain.rbc_records
    for fleet in others:
        assert [framed(path)[1] for path in fleet.rbc_files] == expected


@pytest.mark.long
def test_every_issue_gives_the_same_messages_and_findings(tmp_path):
    forms = zip(ISSUES, ("length-prefixed", "cbf", "eva", "hex"), strict=True)
    first, *others = (messages_and_findings(journey(tmp_path / i, issue=i, container=c)) for i, c in forms)
    assert len(first[1]) >= len(FAULTS)
    assert others == [first] * 3
