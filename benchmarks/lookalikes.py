"""Makes a fleet from one scripted train, by writing other times and engines into copies of its recording."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from trackrecord.decoders.language import reference

TICK = np.timedelta64(50, "ms")
_OF_THE_TIME = ("YEAR", "MONTH", "DAY", "HOUR", "MINUTES", "SECONDS", "TTS")


class Original:
    """A recording in SUBSET-027 issue 3.3.0, and where each variable that differs between trains begins."""

    def __init__(self, records: Iterable[bytes]) -> None:
        recording, times, places = bytearray(), [], defaultdict(list)
        for record in records:
            fields = reference.explain("jru", record, None, "3.3.0").fields
            year, month, day, hour, minute, second, ticks = (each.raw for each in fields if each.name in _OF_THE_TIME)
            times.append(np.datetime64(f"{2000 + year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"))
            times[-1] += ticks * TICK
            for each in fields:
                if each.name in (*_OF_THE_TIME, "NID_ENGINE"):
                    places[each.name, each.bits].append(8 * len(recording) + each.bit_offset)
            recording += record
        self._bits = np.unpackbits(np.frombuffer(recording, np.uint8))
        self._times = np.array(times)
        self._places = {key: np.array(offsets) for key, offsets in places.items()}

    def copy(self, nid_engine: int, later: np.timedelta64) -> bytes:
        """The recording of another engine that does the same so much later."""
        moved = self._times + later
        year, month, day, hour, minute, second = (moved.astype(f"datetime64[{unit}]") for unit in "YMDhms")
        parts = (year.astype(int) - 30, month - year + 1, day - month + 1, hour - day, minute - hour, second - minute)
        values = dict(zip(_OF_THE_TIME, (*parts, (moved - second) // TICK), strict=True), NID_ENGINE=nid_engine)
        bits = self._bits.copy()
        for (name, width), offsets in self._places.items():
            value = np.asarray(values[name]).astype(int)
            for bit in range(width):
                bits[offsets + bit] = value >> (width - 1 - bit) & 1
        return np.packbits(bits).tobytes()
