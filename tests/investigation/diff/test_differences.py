import json
from collections import defaultdict
from itertools import pairwise

import trackrecord
from trackrecord.decoders.definitions import language
from trackrecord.investigation.diff.trackside.changes import Change, Place
from trackrecord.investigation.diff.trackside.differences import differences
from trackrecord.investigation.diff.trackside.elements import elements


def test_every_packet_of_the_outside_vectors_can_be_compared(shared):
    packets = defaultdict(list)
    for line in (shared / "conformance" / "language.jsonl").read_text().splitlines():
        vector = json.loads(line)
        if vector["kind"] == "balise":
            for table, row in trackrecord.decode(bytes.fromhex(vector["hex"]), "balise").rows:
                nid = int(table.removeprefix("packet_"))
                packets[nid].append(elements(language().find("packet", nid, row["language"]), row, 300))
    assert len(packets) > 40
    for nid, versions in packets.items():
        for old, new in pairwise([(), *versions, ()]):
            found = differences(nid, old, new)
            assert bool(found) == (old != new), (nid, old, new)
            assert all(f"packet {nid}" in Change(Place(300, 1), each, None, nid, 1).text for each in found)
            assert not differences(nid, new, new)
