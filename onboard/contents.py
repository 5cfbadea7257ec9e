"""Finds the messages of the same content, which the message rules judge once."""

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.definitions.model import FIRST_MESSAGE_FROM_TRAIN
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.kernel.bits import hash_spans, mixed
from trackrecord.decoders.kernel.instructions import MEDIA, RADIO_MEDIUM
from trackrecord.decoders.language.versions import VERSION_SOURCES
from trackrecord.decoders.records.bodies import PEERS
from trackrecord.decoders.tables import SOURCES
from trackrecord.onboard.passages import Passages

_STAMP_BITS = 56
"""The opening of a message to the train, which holds its time stamp."""


def exemplar_ids(messages: pa.Table, packets: pa.Table, faulty: Numbers, passages: Passages) -> Numbers:
    """For each message, the id under which its content is judged. For a telegram, the whole passage is the same."""
    ids, media = arrays.numbers_of(messages["message_id"]), arrays.codes_of(messages["medium"], MEDIA)
    sound_radio = media == RADIO_MEDIUM
    sound_radio[lookup.rows_of(faulty, ids)] = False
    nids = arrays.values_of(messages["nid_message"])

    # No two reports of a train are alike, so those without a fault count as one if they have the same packets.
    digests = _packet_orders(packets, ids)
    rows = np.flatnonzero(~sound_radio | (nids < FIRST_MESSAGE_FROM_TRAIN))
    data, starts, ends = arrays.spans_of(messages["payload"])
    starts, payloads = starts[rows], np.empty(len(rows), np.int64)
    hash_spans(data, starts + _STAMP_BITS * sound_radio[rows], ends[rows], ends[rows], 0, payloads)
    digests[rows] = payloads

    contents = mixed(digests, _traits(messages))
    contents[passages.rows] = _of_passages(digests[passages.rows], passages)
    # The telegrams of one passage stand together for all others, so the passage's id ranks them.
    ranks = ids.copy()
    ranks[passages.rows] = arrays.numbers_of(passages.telegrams["passage_id"])
    encoded = arrays.plain(contents).dictionary_encode()
    which, lowest = arrays.numbers_of(encoded.indices), np.full(len(encoded.dictionary), np.iinfo(np.int64).max)
    np.minimum.at(lowest, which, ranks)
    chosen, exemplars = np.flatnonzero(ranks == lowest.take(which)), np.empty(len(lowest), np.int64)
    exemplars[which[chosen]] = ids[chosen]
    return exemplars.take(which)


def _of_passages(digests: Numbers, passages: Passages) -> Numbers:
    """For each telegram, a hash of its whole passage and its place in it."""
    ordinals = arrays.numbers_of(passages.telegrams["ordinal"])
    wholes = np.add.reduceat(mixed(digests, ordinals), passages.firsts)
    return mixed(arrays.spread(wholes, passages.firsts, len(digests)), ordinals)


def _traits(messages: pa.Table) -> Numbers:
    """What else a rule may ask about a message, as one number."""
    traits = np.zeros(len(messages), np.int64)
    for values, bits in (
        (arrays.codes_of(messages["medium"], MEDIA), 2),
        (arrays.codes_of(messages["source"], SOURCES), 2),
        (arrays.codes_of(messages["peer"], PEERS), 2),
        (arrays.codes_of(messages["version_source"], VERSION_SOURCES) == VERSION_SOURCES.index("fit"), 2),
        *((arrays.values_of(messages[name]), 12) for name in ("m_version", "language", "nid_message", "l_message")),
    ):
        traits <<= bits
        traits += values
    return traits


def _packet_orders(packets: pa.Table, ids: Numbers) -> Numbers:
    """For each message, a hash of the packets that a train put into it."""
    from_train = ~arrays.known(packets["q_dir"])
    owners, positions, nids, lengths = (
        arrays.numbers_of(packets[n])[from_train] for n in ("message_id", "position", "nid_packet", "l_packet")
    )
    orders = np.zeros(len(ids), np.int64)
    np.add.at(orders, lookup.rows_of(owners, ids), mixed(positions + 1, nids + (lengths << 8)))
    return orders
