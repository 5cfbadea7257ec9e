"""The tables of each stretch of a journey in one mode or level, or under radio supervision."""

from collections.abc import Iterator

import numpy as np

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.records.headers import LEVELS, MODES
from trackrecord.onboard import axis
from trackrecord.onboard.model import terms
from trackrecord.onboard.model.outputs.written import Columns, Written, texts

_OPENING = ("journey_id", "nid_engine", "record_id", "sequence")


def tables(written: Written) -> Iterator[tuple[str, Columns]]:
    along = written.axis
    changes = np.flatnonzero(along.marks & (axis.NEW_MODE | axis.NEW_LEVEL) > 0)
    for name, mark, names in (("mode", axis.NEW_MODE, MODES), ("level", axis.NEW_LEVEL, LEVELS)):
        rows = changes[along.marks[changes] & mark > 0]
        codes, following = getattr(along, name)[rows], _following(written, rows)
        yield (
            f"{name}_intervals",
            {
                **_extent(written, rows, following),
                **written.at(following, end_sequence="sequence"),
                **written.at(rows, "lrbg_nid_c", "lrbg_nid_bg", "d_lrbg_m"),
                "mode": texts(along.mode[rows], MODES),
                "level": texts(along.level[rows], LEVELS),
                f"previous_{name}": texts(np.where(np.roll(following, 1) < 0, -1, np.roll(codes, 1)), names),
            },
        )
    yield "radio_supervision", _radio_supervision(written, changes)


def _radio_supervision(written: Written, changes: Numbers) -> Columns:
    modes, levels = written.axis.mode, written.axis.level
    supervised = arrays.among(levels[changes], terms.LEVEL_2, terms.LEVEL_3)
    supervised &= arrays.among(modes[changes], terms.FS, terms.OS, terms.LS, terms.AD)
    turning = arrays.changes(supervised, written.journey_ends(changes))
    following = _following(written, changes[turning])[supervised[turning]]
    rows = changes[turning & supervised]
    return {
        **_extent(written, rows, following),
        **written.at(np.where(following < 0, written.journey_ends(rows) - 1, following), end_sequence="sequence"),
        "tripped": arrays.flags((following >= 0) & (modes[following] == terms.TR)),
    }


def _following(written: Written, rows: Numbers) -> Numbers:
    """For each of these ascending rows the next one, or -1 if its journey has none."""
    following = np.append(rows, len(written.records))[1:]
    return np.where(following < written.journey_ends(rows), following, -1)


def _extent(written: Written, rows: Numbers, following: Numbers) -> Columns:
    end_m = np.where(following < 0, written.journey_lengths(rows), written.axis.at_m[following])
    return {
        **written.at(rows, *_OPENING, started_at="event_time", start_m="distance_m"),
        **written.at(np.where(following < 0, written.journey_ends(rows) - 1, following), ended_at="event_time"),
        "end_m": arrays.nullable(np.where(end_m < 0, written.journey_lengths(rows), end_m)),
    }
