"""Which earlier readings a file's new one stands for.

A name may have been used for several files, as when each night's download overwrites the last. Those stay. An
earlier file under the name is this one, edited, if it had the same time or as many records.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from trackrecord.decoders.tables import DAY
from trackrecord.pipelines.tasks import Outcome, Reading
from trackrecord.pipelines.tasks.history import Past
from trackrecord.sql.store.deliveries import Delivery, StoredRecording

_ZONES = 14 * DAY // 24
"""No time zone moves a log further."""


def replaced(outcome: Outcome, past: Past) -> set[int]:
    """The ids of the recordings that `--reread` takes back."""
    if not past.rereading:
        return set()
    again = {recording.recording_id for reading in _read(outcome, past) for recording in reading.recordings}
    earlier = {each.recording_id for _, versions in earlier_versions(outcome, past) for each in versions}
    return earlier | again & {each.recording_id for each in past.recordings}


def earlier_versions(outcome: Outcome, past: Past) -> Iterator[tuple[Reading, list[StoredRecording]]]:
    by_file: dict[str, dict[str | None, list[StoredRecording]]] = defaultdict(lambda: defaultdict(list))
    for recording in past.recordings:
        by_file[recording.file][recording.origin].append(recording)
    stored, new = _extents(past.deliveries), _extents(outcome.deliveries)
    for reading in _read(outcome, past):
        times = [time for recording in reading.recordings for time in new[recording.recording_id]]
        found = []
        for origin, recordings in by_file[reading.file.path].items():
            began = min((time for each in recordings for time in stored[each.recording_id]), default=None)
            as_many = sum(each.framed for each in recordings) == sum(each.framed for each in reading.recordings)
            if origin is None or as_many or _is_within(began, times):
                found += recordings
        yield reading, found


def _read(outcome: Outcome, past: Past) -> list[Reading]:
    """A file that could not be read this time keeps what it gave."""
    readings = (reading for reading in outcome.unpacked_readings() if reading.rank < past.first_witness)
    return [reading for reading in readings if not any(recording.fault for recording in reading.recordings)]


def _is_within(began: int | None, times: Sequence[int]) -> bool:
    return began is not None and bool(times) and min(times) - _ZONES <= began <= max(times) + _ZONES


def _extents(deliveries: Iterable[Delivery]) -> dict[int, list[int]]:
    times: dict[int, list[int]] = defaultdict(list)
    for delivery in deliveries:
        times[delivery.recording_id] += [delivery.first, delivery.last]
    return times
