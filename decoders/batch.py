"""Decoding whole batches with the kernel: `header_keys`, `decode_records`, `versions.assign`, `decode_messages`."""

from collections.abc import Iterable

import pyarrow as pa

from trackrecord.decoders.language import versions
from trackrecord.decoders.language.messages import decode_messages
from trackrecord.decoders.records.decoding import decode_records
from trackrecord.decoders.records.keys import digests, header_keys
from trackrecord.decoders.tables import ENVELOPES

__all__ = ["decode_messages", "decode_payloads", "decode_records", "digests", "header_keys"]


def decode_payloads(payloads: Iterable[tuple[str, bytes]], configured: str | None = None) -> dict[str, pa.Table]:
    """Decodes loose messages, each a medium and its bytes, as one session's. `message_id` counts from 0."""
    rows = [{"message_id": id_, "medium": medium, "payload": data} for id_, (medium, data) in enumerate(payloads)]
    return decode_messages(versions.assign(pa.Table.from_pylist(rows, ENVELOPES), None, configured)[0])
