"""What each NID_MESSAGE means in an issue, and which of its layouts a record's body has."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trackrecord.decoders.arrays import Bytes, Flags, Numbers
from trackrecord.decoders.definitions import juridical
from trackrecord.decoders.definitions.model import MOST_SPARE_BITS, Field, Rest
from trackrecord.decoders.kernel.compiler import program
from trackrecord.decoders.kernel.instructions import MEDIA
from trackrecord.decoders.kernel.machine import FAILED
from trackrecord.decoders.kernel.storage import Storage, measure, new_slots

PEERS = ("rbc", "riu")


@dataclass(frozen=True)
class Messages:
    """An issue's messages by NID_MESSAGE. Each array has one more element, which an absent number of -1 picks."""

    variants: Numbers
    """Where each layout starts in the program, or -1; a row for each variant."""
    meanings: NDArray[np.int16]
    """The number that baselines 3 and 4 give the message, or -1 if they use its own for something else."""
    opaque: Flags
    media: NDArray[np.int8]
    peers: NDArray[np.int8]


@cache
def messages_of(issue: int) -> Messages:
    bodies, newest = program().record_bodies[issue], juridical()[max(juridical().grammars)].jru
    variants = np.full((max(map(len, bodies.values())), 257), -1, np.int64)
    meanings = np.append(np.arange(256), -1).astype(np.int16)
    opaque = meanings >= 0
    media, peers = np.full((2, 257), -1, np.int8)
    for nid, (first, *_) in juridical()[issue].jru.items():
        variants[: len(bodies[nid]), nid] = bodies[nid]
        meanings[nid] = first.meaning_nid or (-1 if nid in newest else nid)
        opaque[nid] = [type(node) for node in first.body] == [Rest]
        media[nid] = MEDIA.index(first.carries) if first.carries else -1
        for node in first.body if first.carries else ():
            if isinstance(node, Field) and node.column.removeprefix("nid_") in PEERS:
                peers[nid] = PEERS.index(node.column.removeprefix("nid_"))
    return Messages(variants, meanings, opaque, media, peers)


def fitting_layouts(
    data: Bytes, messages: Messages, nids: NDArray[Any], starts: Numbers, ends: Numbers
) -> tuple[Numbers, Numbers]:
    """The layout that fits each body, or -1; and slots that hold room for their rows."""
    entries = messages.variants[0].take(nids)
    disputed = np.flatnonzero((messages.variants[1:] >= 0).any(axis=0).take(nids))
    if len(disputed):
        entries[disputed] = _best(data, messages.variants[:, nids[disputed]], starts[disputed], ends[disputed])
    slots = new_slots()
    reached = measure(data, slots, entries, starts, ends)
    fits = (reached != FAILED) & ((messages.media.take(nids) >= 0) | (ends - reached <= MOST_SPARE_BITS))
    entries[~fits] = -1
    return entries, slots


def _best(data: Bytes, variants: Numbers, starts: Numbers, ends: Numbers) -> Numbers:
    """Of the variants that fit, the first with the fewest spare values: padding is too loose to decide alone."""
    entries, slots = variants.ravel(), new_slots()
    starts, ends = np.tile(starts, len(variants)), np.tile(ends, len(variants))
    reached = measure(data, slots, entries, starts, ends)
    fits = (reached != FAILED) & (ends - reached <= MOST_SPARE_BITS)
    spares = Storage(data, slots, np.where(fits, entries, -1), starts, ends, spares=True).spares
    misfit = np.where(fits, np.bincount(spares[:, 0], minlength=len(entries)), np.inf)
    best: Numbers = variants[misfit.reshape(variants.shape).argmin(axis=0), np.arange(variants.shape[1])]
    return best
