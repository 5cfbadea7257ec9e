"""Replays the supervision of one slice's journeys, from what the model wrote."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.onboard.events import Events
from trackrecord.onboard.model import reasons, terms
from trackrecord.onboard.model.compiling import compiled, frozen
from trackrecord.onboard.model.outputs.national_values import InForce
from trackrecord.onboard.model.outputs.written import Written
from trackrecord.onboard.supervision import layouts, outputs
from trackrecord.onboard.supervision.inputs import notices, settings, track
from trackrecord.onboard.supervision.inputs.parameters import Given
from trackrecord.onboard.supervision.replay import walk
from trackrecord.onboard.supervision.replay.layouts import Held, Moment, Positions, Replay, Run, Sample, Tally

_HELD, _ZONES, _TARGETS = 512, 256, 128
"""Each is over twice what an on-board need hold (SUBSET-040 4.3.2)."""
_TIMERS = (reasons.SECTION_TIMER, reasons.END_TIMER, reasons.OVERLAP_TIMER, reasons.LOA_TIMER)
_STANDSTILLS = (reasons.STANDSTILL, reasons.OTHER_TRAIN)


def run(
    written: Written, national_values: InForce, decoded: Mapping[str, pa.Table], events: Events, given: Given
) -> Iterator[tuple[str, pa.Table]]:
    state, doubts = (
        events.state,
        (arrays.values_of(events.records[name]) for name in ("l_doubtover_m", "l_doubtunder_m")),
    )
    positions = Positions(*frozen(state.lrbg_nid_c, state.lrbg_nid_bg, state.d_lrbg_m, *doubts))
    in_force, brakes = settings.of(written, national_values, decoded, given)
    contents, elements, categories = track.of(written)
    noticed, shown = notices.notices(written, decoded), notices.displays(written, decoded["jru_20"])
    room, replay = len(noticed) + len(written.model.groups) + 64, None
    while replay is None or replay.run.moments >= len(replay.moments):
        replay = Replay(
            run=Run.room(1)[0],
            exceeded=Moment.room(1)[0],
            settings=in_force,
            groups=written.model.groups,
            packets=written.model.packets,
            contents=contents,
            elements=elements,
            categories=categories,
            authorities=written.output("authorities"),
            contradicted=_contradicted(written),
            updates=written.output("updates"),
            restrictions=written.output("restrictions"),
            notices=noticed,
            displays=shown,
            held=Held.room(_HELD),
            samples=Sample.room(int(np.count_nonzero(state.speed_kmh > 0)) + 2),
            moments=Moment.room(room),
            tallies=Tally.room(len(written.firsts)),
        )
        low, high = (layouts.plan(brakes, _ZONES, _TARGETS, high=end) for end in (False, True))
        compiled(walk.walk)(written.axis, positions, replay, low, high)
        room *= 4
    for name, columns in outputs.tables(written, replay):
        yield name, pa.table(columns)


def _contradicted(written: Written) -> Any:
    """The MAs whose end the record gives reason to doubt.

    Either the train ran on far beyond and then took another as if nothing had happened, or the model itself had cut
    the MA back and no trip bore that out.
    """
    held, disagreements = written.output("authorities"), written.events(terms.DISAGREEMENT)
    overrun = np.isin(held.ended_row, disagreements.row[disagreements.reason == reasons.NO_TRIP])
    deletions, next_rows = written.events(terms.DELETION).row, np.append(held.row, len(written.records))[1:]
    undisturbed = deletions.searchsorted(held.ended_row) == deletions.searchsorted(next_rows, "right")
    cuts = written.events(terms.WITHDRAWAL)
    timed_out, stood = (np.isin(held.row, cuts.row[np.isin(cuts.reason, each)]) for each in (_TIMERS, _STANDSTILLS))
    renewed = undisturbed & (next_rows < written.journey_ends(held.row))
    tripped = (held.ended_row >= 0) & (written.axis.mode[held.ended_row] == terms.TR)
    return (overrun & (renewed | timed_out)) | (stood & ~tripped)
