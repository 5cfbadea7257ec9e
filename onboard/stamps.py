"""The time stamps of radio messages."""

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.definitions.model import FIRST_MESSAGE_FROM_TRAIN
from trackrecord.decoders.records.bodies import PEERS

_HEAD_BYTES = 7
_BITS_AFTER = 6
"""NID_MESSAGE has 8 bits and L_MESSAGE 10, and then come the 32 of T_TRAIN (026 8.4.4.7.1)."""
_TICK_US = 10_000


def with_rbc(messages: pa.Table) -> Flags:
    of_an_rbc: Flags = arrays.codes_of(messages["peer"], PEERS) == PEERS.index("rbc")
    return of_an_rbc & arrays.known(messages["nid_message"])


def from_train(messages: pa.Table) -> Flags:
    """The messages whose T_TRAIN the train itself wrote."""
    return with_rbc(messages) & (arrays.values_of(messages["nid_message"]) >= FIRST_MESSAGE_FROM_TRAIN)


def t_train_us(messages: pa.Table, rows: Numbers) -> Numbers:
    """T_TRAIN of these radio messages, in microseconds. It is 0 for one that is cut short."""
    data, starts, ends = arrays.spans_of(messages["payload"])
    firsts = starts[rows] // 8
    whole = ends[rows] // 8 - firsts >= _HEAD_BYTES
    head = np.zeros(len(rows), np.int64)
    for byte in range(_HEAD_BYTES):
        head[whole] = head[whole] << 8 | data[firsts[whole] + byte]
    return (head >> _BITS_AFTER & 0xFFFF_FFFF) * _TICK_US
