"""Runs the kernel on loose messages and records, and holds its tables against the reference decoder."""

from collections import Counter, defaultdict
from dataclasses import astuple

import numpy as np
import pyarrow as pa

from trackrecord.decoders import batch, tables
from trackrecord.decoders.definitions.editions import version_text
from trackrecord.decoders.language import reference, versions

FAULT_COLUMNS = ("kind", "position", "variable", "raw", "expected", "bit_offset")


def envelopes(rows):
    """`message_id` counts from 0."""
    return pa.Table.from_pylist([{"message_id": id_, **row} for id_, row in enumerate(rows)], tables.ENVELOPES)


def decode_messages(messages):
    """Each message is a medium, its bytes, and the M_VERSION to read it with if it is a radio message."""
    rows = [
        {"medium": medium, "payload": data, "header_version": version, "nid_engine": id_}
        for id_, (medium, data, version) in enumerate(messages)
    ]
    return batch.decode_messages(versions.assign(envelopes(rows))[0])


def decode_records(records, issue):
    """Every table of these records, in one. `record_id` counts from 0."""
    data, ids = pa.array(records, pa.large_binary()), np.arange(len(records))
    keys = batch.header_keys(data, issue)
    frames = {
        **dict.fromkeys(("record_id", "recording_id", "byte_offset"), ids),
        **dict.fromkeys(("time", "event_time"), keys["time"]),
        "byte_length": pa.array(map(len, records), pa.int32()),
        "tie": ids.astype(np.int32),
        "clock": pa.nulls(len(records), tables.LABEL),
        "nid_engine": keys["nid_engine"],
        "data": data,
    }
    decoded = batch.decode_records(pa.table(frames), "jru", issue)
    return decoded | batch.decode_messages(versions.assign(decoded.pop("envelopes"))[0])


def by_id(decoded):
    """For each message or record, its rows in every table."""
    found = defaultdict(lambda: defaultdict(list))
    for name, table in decoded.items():
        table.validate(full=True)
        assert table.schema == tables.schemas()[name]
        for row in table.to_pylist():
            found[row.pop("message_id") if "message_id" in row else row.pop("record_id")][name].append(row)
    return found


def as_read(row, columns):
    """A typed row as the reference gives it: without absent columns, and with wide variables as numbers."""
    shown = {}
    for name, value in row.items():
        column = columns.get(name)
        if isinstance(value, list):
            shown[name] = [as_read(element, column.children) for element in value]
        elif isinstance(value, bytes) and column.role == "variable":
            shown[name] = int.from_bytes(value, "big")
        elif value is not None:
            shown[name] = value
    return shown


def typed_rows(rows):
    """In transmission order, each with its table's name."""
    known = tables.catalogue()
    typed = [(name, as_read(row, known[name].columns)) for name in rows if name in known for row in rows[name]]
    return sorted(typed, key=lambda each: (known[each[0]].kind != "jru", each[1].get("position", -1)))


def faults(rows):
    return [tuple(row[column] for column in FAULT_COLUMNS) for row in rows["decode_faults"]]


def assert_message_agrees(rows):
    (message,) = rows["messages"]
    expected = reference.explain(message["medium"], message["payload"], message["language"])
    assert [row for row in typed_rows(rows) if not row[0].startswith("jru")] == expected.rows
    assert rows["packets"] == expected.packets
    assert Counter(faults(rows)) == Counter(map(astuple, expected.errors))
    assert message["complete"] == expected.complete
    assert message["medium"] == "radio" or message["system_version"] == expected.system_version
    assert {name: message[name] for name in expected.header} == expected.header


def assert_messages_agree(messages):
    found = by_id(decode_messages(messages))
    for id_, (medium, data, version) in enumerate(messages):
        try:
            assert found[id_]["messages"][0]["payload"] == data
            assert_message_agrees(found[id_])
        except AssertionError as error:
            error.add_note(f"{medium} {data.hex()} in version {version_text(version or 0)}")
            raise


def assert_record_agrees(rows, data, issue):
    (record,), messages = rows["records"], rows["messages"]
    expected = reference.explain("jru", data, messages[0]["language"] if messages else None, issue)
    header, typed = expected.header, typed_rows(rows)
    assert record["nid_message_recorded"] == header.get("nid_message")
    assert record["nid_engine"] == header.get("nid_engine")
    assert record["system_version"] == (version_text(header["m_version"]) if "m_version" in header else None)
    assert record["body"] == "opaque" or (record["body"] == "decoded") == bool(expected.rows)
    assert typed[:1] == expected.rows[:1]
    if messages:
        assert_message_agrees(rows)
    # Where a broken telegram ends is a guess, which the kernel makes in whole bytes.
    if not messages or messages[0]["medium"] == "radio" or {fault[0] for fault in faults(rows)} <= {"spare_value"}:
        assert (typed, rows["packets"]) == (expected.rows, expected.packets)


def assert_records_agree(records, issue):
    found = by_id(decode_records(records, issue))
    for id_, data in enumerate(records):
        try:
            assert_record_agrees(found[id_], data, issue)
        except AssertionError as error:
            error.add_note(f"record {data.hex()} of issue {issue}")
            raise
