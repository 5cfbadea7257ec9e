import random

import numpy as np
import pyarrow as pa

from tests.checks.track_packets import linking, speeds, tsr
from trackrecord.decoders import batch
from trackrecord.decoders.language import encoder, repeats


def _messages():
    """Sound and damaged telegrams, one of them also as a loop's, and a few radio messages."""
    contents = ([], [tsr(1, 100), tsr(2, 200)], [linking({2: 500, 3: 900}), speeds({0: 160, 700: 80}, 2000)])
    sound = [encoder.telegram(version, packets, nid_c=300) for version in ("1.0", "2.0") for packets in contents]
    flipped = [sound[-1][:at] + bytes([sound[-1][at] ^ 0xFF]) + sound[-1][at + 1 :] for at in range(len(sound[-1]))]
    telegrams = [("balise", data) for data in (*sound, *flipped, sound[-1][:9], b"")]
    return [*telegrams, ("loop", sound[-1]), *(("radio", encoder.radio(24, "2.0", t_train=t)) for t in range(3))]


def test_repeated_telegrams_give_the_tables_that_decoding_each_does(monkeypatch):
    messages = random.Random(1).choices(_messages(), k=1500)
    found, among = [], repeats.among
    monkeypatch.setattr(repeats, "among", lambda *arguments: found.append(among(*arguments)) or found[-1])
    once = batch.decode_payloads(messages)
    monkeypatch.setattr(repeats, "among", lambda *_: None)
    each = batch.decode_payloads(messages)

    assert len(found[0].originals) == len(set(messages))
    assert len(each["decode_faults"]) and len(each["packet_65"])
    assert {name: table.schema for name, table in once.items()} == {name: table.schema for name, table in each.items()}
    assert {name: table.to_pylist() for name, table in once.items()} == {
        name: table.to_pylist() for name, table in each.items()
    }


def test_telegrams_that_mostly_differ_are_decoded_one_by_one():
    payloads = pa.array([number.to_bytes(2) for number in range(2000)], pa.large_binary())
    assert repeats.among(payloads, np.zeros(2000, np.int64), np.ones(2000, np.bool_)) is None
