"""The reference decoder and the encoder against vectors that others laid out."""

import json
from itertools import pairwise

import pytest

from trackrecord.decoders.language import encoder
from trackrecord.decoders.language.reference import explain

VECTORS = [
    ("conformance/language", 1524),
    ("conformance/amsterdam-utrecht", 246),
    ("design/harlingen-leeuwarden-telegrams", 188),
]


def contradicts_the_standard(vector):
    """026 4.0.0 gives packet 45 one Q_NETWORKTYPE (7.4.2.11.1), and packet 10 six lengths of 12 bits (7.4.3.4.3)."""
    names = [name for name, _ in vector["fields"]]
    five_lengths = "L_CONSISTFRONTENGINEMIN" in names and "L_CONSISTFRONTENGINENOM" not in names
    return five_lengths or ("Q_NETWORKTYPE", "Q_NETWORKTYPE") in pairwise(names)


@pytest.fixture(scope="module")
def decoded(shared):
    found = {}
    for name, _ in VECTORS:
        vectors = map(json.loads, (shared / f"{name}.jsonl").read_text().splitlines())
        found[name.partition("/")[2]] = [
            (v, explain(v["kind"], bytes.fromhex(v["hex"]), v["system_version"])) for v in vectors
        ]
    return found


@pytest.fixture(params=VECTORS, ids=lambda param: param[0])
def sound(request, decoded):
    name, least = request.param
    pairs = [pair for pair in decoded[name.partition("/")[2]] if not contradicts_the_standard(pair[0])]
    assert len(pairs) >= least
    return pairs


def test_every_vector_decodes_value_for_value(sound):
    for vector, found in sound:
        values = [reading.raw for reading in found.fields if reading.name != "DATA"]
        assert values == [raw for _, raw in vector["fields"]], vector["hex"]
        assert found.complete
        assert {error.kind for error in found.errors} <= {"spare_value"}


def test_every_vector_encodes_to_the_same_bits(sound):
    for vector, found in sound:
        rows = [(table, without_keys(row)) for table, row in found.rows]
        packets = [encoder.packet(int(table.rpartition("_")[2]), **row) for table, row in rows if "packet" in table]
        if vector["kind"] == "radio":
            again = encoder.radio(rows[0][1]["nid_message"], vector["system_version"], packets, **rows[0][1])
        else:
            build = encoder.telegram if vector["kind"] == "balise" else encoder.loop
            again = build(vector["system_version"], packets, **found.header)
        end = found.fields[-1].bit_offset + found.fields[-1].bits
        assert len(again) == (end + 7) // 8
        assert first_bits(again, end) == first_bits(bytes.fromhex(vector["hex"]), end), vector["hex"]


def without_keys(row):
    """The encoder must work out lengths and counters itself."""
    return {
        name: [without_keys(element) for element in value] if isinstance(value, list) else value
        for name, value in row.items()
        if not name.startswith(("position", "language", "l_packet", "l_message", "n_iter")) or name == "positions"
    }


def first_bits(data, count):
    return int.from_bytes(data) >> 8 * len(data) - count


def test_vectors_that_contradict_the_standard_have_a_wrong_packet_length(decoded):
    for vector, found in decoded["language"]:
        if contradicts_the_standard(vector):
            assert vector["system_version"] == "3.0"
            assert "packet_length" in {error.kind for error in found.errors}


def test_the_real_line_has_no_spare_value(decoded):
    assert [found.errors for _, found in decoded["amsterdam-utrecht"] if found.errors] == []


def test_the_lengths_alone_read_the_real_radio_messages(decoded):
    for vector, found in decoded["amsterdam-utrecht"]:
        guessed = explain(vector["kind"], bytes.fromhex(vector["hex"]))
        assert [reading.raw for reading in guessed.fields] == [reading.raw for reading in found.fields]


def test_a_real_record_is_read_without_being_told_its_issue(shared):
    found = explain("jru", (shared / "recordings" / "teloc-record.jru").read_bytes())
    assert (found.issue, found.system_version, found.errors) == ("3.3.0", "2.1", [])
    assert [row["nid_packet"] for row in found.packets] == [42, 42]
    assert [reading.value for reading in found.fields if reading.name == "V_TRAIN"] == [39]
