"""Driver identities are personal data, and are stored as keyed pseudonyms."""

import hmac
import os
from pathlib import Path

import pyarrow as pa

from trackrecord.sql.store.parts import STAGING

KEY_VARIABLE = "TRACKRECORD_PSEUDONYM_KEY"
_KEY_FILE = "pseudonym.key"


def key(warehouse: Path) -> bytes:
    """The key from the environment, or else the warehouse's own, made at first use. Only its writer may call this."""
    if given := os.environ.get(KEY_VARIABLE):
        return os.fsencode(given)
    if not (warehouse / _KEY_FILE).exists():
        fresh = warehouse / STAGING / _KEY_FILE
        fresh.touch(mode=0o600)
        fresh.write_text(os.urandom(32).hex())
        fresh.replace(warehouse / _KEY_FILE)
    return (warehouse / _KEY_FILE).read_bytes()


def apply(records: pa.Table, secret: bytes) -> pa.Table:
    def hidden(drivers: pa.DictionaryArray) -> pa.DictionaryArray:
        names = [name or "" for name in drivers.dictionary.to_pylist()]
        pseudonyms = [f"driver-{hmac.digest(secret, name.encode(), 'sha256').hex()[:12]}" for name in names]
        return pa.DictionaryArray.from_arrays(drivers.indices, pa.array(pseudonyms, pa.string()))

    column = pa.chunked_array([hidden(chunk) for chunk in records["driver_id"].chunks], records["driver_id"].type)
    return records.set_column(records.schema.get_field_index("driver_id"), "driver_id", column)
