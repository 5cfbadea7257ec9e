"""Outside vectors, value for value through the kernel's tables."""

import json

import pytest

from tests.decoders.kernel import oracle
from tests.decoders.language.test_conformance import VECTORS, contradicts_the_standard
from trackrecord.decoders.definitions import language
from trackrecord.decoders.definitions.editions import version_number
from trackrecord.decoders.definitions.model import END_OF_INFORMATION, Condition, Field, Repeat, Text


def transmitted(layout, row, latest):
    """A row's values in transmission order. Takes them out of the row, so that any left over shows."""
    for node in layout:
        if isinstance(node, Field):
            latest[node.variable.name] = row.pop(node.column)
            yield latest[node.variable.name]
        elif isinstance(node, Condition) and node.holds(latest[node.variable]):
            yield from transmitted(node.body, row, latest)
        elif isinstance(node, Text):
            yield row.pop(node.counter.column)
            yield from row.pop(node.column).encode("latin-1")
        elif isinstance(node, Repeat):
            elements = row.pop(node.column)
            for element in elements[: node.leading]:
                yield from transmitted(node.body, element, latest)
            yield from transmitted((node.counter,) if node.counter else (), row, latest)
            for element in elements[node.leading :]:
                yield from transmitted(node.body, element, latest)
            assert not any(elements)


def values_of(rows):
    (message,) = rows["messages"]
    version, medium = message["language"], message["medium"]
    values = [] if medium == "radio" else list(transmitted(language()[version].headers[medium].body, dict(message), {}))
    for name, row in oracle.typed_rows(rows):
        kind, _, nid = name.rpartition("_")
        values += transmitted(language().find(kind, int(nid), version).layout, row | {"nid_packet": int(nid)}, {})
    return values + [END_OF_INFORMATION] * (medium != "radio" and message["complete"])


@pytest.mark.parametrize(("name", "count"), VECTORS)
def test_every_vector(shared, name, count):
    vectors = [json.loads(line) for line in (shared / f"{name}.jsonl").read_text().splitlines()]
    vectors = [vector for vector in vectors if not contradicts_the_standard(vector)]
    messages = [(v["kind"], bytes.fromhex(v["hex"]), version_number(v["system_version"])) for v in vectors]
    found = oracle.by_id(oracle.decode_messages(messages))
    assert len(found) >= count
    for id_, vector in enumerate(vectors):
        assert values_of(found[id_]) == [raw for _, raw in vector["fields"]], vector["hex"]
        assert {fault[0] for fault in oracle.faults(found[id_])} <= {"spare_value"}, vector["hex"]
