"""Finds the messages of the same content, which the message rules judge once."""

import numpy as np
import pyarrow as pa

from trackrecord.decoders.definitions.model import FIRST_MESSAGE_FROM_TRAIN
from trackrecord.decoders.kernel import arrays, lookup
from trackrecord.decoders.kernel.bits import Numbers, hash_spans, mixed
from trackrecord.decoders.kernel.instructions import MEDIA, RADIO_MEDIUM
from trackrecord.decoders.record_bodies import PEERS
from trackrecord.decoders.tables import SOURCES
from trackrecord.decoders.versions import VERSION_SOURCES

_STAMP_BITS = 56
"""The opening of a message to the train, which holds its time stamp."""


def table(messages: pa.Table, packets: pa.Table, faulty: Numbers) -> pa.Table:
    """Each message that is no part of a balise passage, with the lowest id of its content as `exemplar_id`."""
    ids, media = arrays.numbers_of(messages["message_id"]), arrays.codes_of(messages["medium"], MEDIA)
    in_passage = (media == MEDIA.index("balise")) & arrays.known(messages["nid_bg"]) & arrays.known(messages["n_pig"])
    sound_radio = media == RADIO_MEDIUM
    sound_radio[lookup.rows_of(faulty, ids)] = False
    nids = arrays.values_of(messages["nid_message"])

    # No two reports of a train are alike, so those without a fault count as one if they have the same packets.
    digests = _packet_orders(packets, ids)
    rows = np.flatnonzero(~in_passage & ~(sound_radio & (nids >= FIRST_MESSAGE_FROM_TRAIN)))
    data, starts, ends = arrays.spans_of(messages["payload"])
    starts, payloads = starts[rows], np.empty(len(rows), np.int64)
    hash_spans(data, starts + _STAMP_BITS * sound_radio[rows], ends[rows], ends[rows], 0, payloads)
    digests[rows] = payloads

    traits = np.zeros(len(ids), np.int64)
    for values, bits in (
        (media, 2),
        (arrays.codes_of(messages["source"], SOURCES), 2),
        (arrays.codes_of(messages["peer"], PEERS), 2),
        (arrays.codes_of(messages["version_source"], VERSION_SOURCES) == VERSION_SOURCES.index("fit"), 2),
        *((arrays.values_of(messages[name]), 12) for name in ("m_version", "language", "l_message")),
        (nids, 12),
    ):
        traits <<= bits
        traits += values
    ids, contents = ids[~in_passage], pa.array(mixed(digests, traits)[~in_passage]).dictionary_encode()
    exemplars, which = np.full(len(contents.dictionary), np.iinfo(np.int64).max), arrays.values_of(contents.indices)
    np.minimum.at(exemplars, which, ids)
    return pa.table({"message_id": ids, "exemplar_id": exemplars.take(which)})


def _packet_orders(packets: pa.Table, ids: Numbers) -> Numbers:
    """For each message, a hash of the packets that a train put into it."""
    from_train = ~arrays.known(packets["q_dir"])
    owners, positions, nids = (arrays.values_of(packets[n])[from_train] for n in ("message_id", "position", "nid_packet"))
    orders = np.zeros(len(ids), np.int64)
    np.add.at(orders, lookup.rows_of(owners, ids), mixed(positions.astype(np.int64) + 1, nids.astype(np.int64)))
    return orders
