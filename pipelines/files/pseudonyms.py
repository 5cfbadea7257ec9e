"""Driver identities are personal data. They become keyed pseudonyms as a file is framed, before anything is staged."""

import hmac
import os
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from trackrecord.decoders.errors import UsageError
from trackrecord.sql.store.parts import STAGING

KEY_VARIABLE = "TRACKRECORD_PSEUDONYM_KEY"
FILE_VARIABLE = "TRACKRECORD_PSEUDONYM_KEY_FILE"
_KEY_FILE = "pseudonym.key"


@dataclass(frozen=True)
class Key:
    """Where the key is. Runners upload this with the job, so it never holds the key itself."""

    file: Path
    check: str

    def secret(self) -> bytes:
        found = _find(self.file)
        if found is None or _check(found) != self.check:
            raise UsageError(
                f"A worker {'has another' if found else 'cannot reach the'} key of the drivers' pseudonyms, which is "
                f"never sent with the job. Give the workers that of {self.file} in {KEY_VARIABLE}, or a file with it "
                f"in {FILE_VARIABLE}."
            )
        return found


def key(warehouse: Path, *, used_before: bool) -> Key:
    """The key from the environment, or else the warehouse's own, made at first use. Only its writer may call this."""
    file = warehouse / _KEY_FILE
    if (found := _find(file)) is None:
        if used_before:
            raise UsageError(
                f"{file}: the key of the stored pseudonyms is missing. Restore it or set {KEY_VARIABLE}. With a new "
                f"one (openssl rand -hex 32 > {_KEY_FILE}), each driver gets another pseudonym from now on."
            )
        found = os.urandom(32).hex().encode()
        fresh = warehouse / STAGING / _KEY_FILE
        fresh.touch(mode=0o600)
        with fresh.open("wb", buffering=0) as stream:
            stream.write(found)
            os.fsync(stream.fileno())
        fresh.replace(file)
    return Key(file, _check(found))


def hidden(drivers: pa.DictionaryArray, secret: bytes) -> pa.DictionaryArray:
    names = [name or "" for name in drivers.dictionary.to_pylist()]
    pseudonyms = [f"driver-{hmac.digest(secret, name.encode(), 'sha256').hex()[:12]}" for name in names]
    return pa.DictionaryArray.from_arrays(drivers.indices, pa.array(pseudonyms, pa.string()))


def _find(own: Path) -> bytes | None:
    if given := os.environ.get(KEY_VARIABLE):
        return os.fsencode(given)
    file = Path(os.environ.get(FILE_VARIABLE) or own)
    if file == own and not file.exists():
        return None
    try:
        found = file.read_bytes()
    except OSError as error:
        raise UsageError(f"{file}: the key of the drivers' pseudonyms cannot be read: {error.strerror}.") from error
    if not found.strip(b"\0 \t\r\n"):
        raise UsageError(f"{file}: the key of the drivers' pseudonyms is empty. Restore it, or set {KEY_VARIABLE}.")
    return found


def _check(secret: bytes) -> str:
    """No DRIVER_ID is this text, as it is longer than 48 characters."""
    return hmac.digest(secret, b"trackrecord: is this the key that was used before?", "sha256").hex()[:8]
