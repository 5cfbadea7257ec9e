"""The tables of the replay. `sql/state/supervised.toml` describes them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.onboard.model import reasons
from trackrecord.onboard.model.compiling import joined
from trackrecord.onboard.model.outputs.written import Columns, Fields, Written, labels, metres, parted, small, texts
from trackrecord.onboard.supervision import assumptions
from trackrecord.onboard.supervision.replay import layouts
from trackrecord.onboard.supervision.replay.layouts import Display, Replay
from trackrecord.onboard.supervision.replay.watching import SETTLING_S

_PLACE = ("journey_id", "nid_engine", "record_id", "sequence", "event_time")
_STATE = (*_PLACE, "distance_m", "leg", "speed_kmh", "mode", "level", "lrbg_nid_c", "lrbg_nid_bg", "d_lrbg_m")
_KINDS = ("command", "beyond", "differs", "passed", "sudden", "told")
_LIMITS = ("ceiling speed", "target speed", "release speed")
_RELEASE_SHOWN_S = 60
"""A real recorder gives the release speed in only some of its messages."""
_FAULTS = (
    reasons.BROKEN,
    reasons.SPARE_VALUE,
    reasons.BALISE_MISSED,
    reasons.COUNTERS_DIFFER,
    reasons.OUTSIDE_WINDOW,
    reasons.WRONG_WAY,
)


def tables(written: Written, replay: Replay) -> Iterator[tuple[str, Columns]]:
    samples, moments = (
        Fields.of(getattr(replay, name)[: getattr(replay.run, name)]) for name in ("samples", "moments")
    )
    limits = {name: small(column) for name, column in vars(samples).items() if column.dtype == np.int16}
    yield (
        "supervision_steps",
        written.at(samples.row, "journey_id", "nid_engine", "sequence")
        | {f"{name}_tenths": column for name, column in limits.items() if name != "target_kmh"}
        | {
            "target_kmh": limits["target_kmh"],
            "target_m": arrays.nullable(samples.target_m),
            "assumed": samples.assumed,
        },
    )
    yield "braking_points", _braking_points(written, moments.at(np.flatnonzero(moments.kind == layouts.TOLD)))
    yield (
        "supervised_moments",
        _moments(
            written, replay.displays, moments.at(np.flatnonzero((moments.kind >= 0) & (moments.kind != layouts.TOLD)))
        ),
    )
    yield "supervised_journeys", written.at(written.firsts, "journey_id") | vars(Fields.of(replay.tallies))
    yield "faulty_groups", _faulty_groups(written)


def _braking_points(written: Written, told: Any) -> Columns:
    return {
        **written.at(told.row, "journey_id", "nid_engine", "leg", "sequence", "event_time"),
        "mrsp_kmh": small(told.mrsp_kmh),
        "target_kmh": small(told.target_kmh),
        "target_m": arrays.nullable(told.target_m.round(), np.int32),
        "indication_m": arrays.nullable(np.maximum(told.amount, -1e6).round(), np.int32, np.isfinite(told.amount)),
    }


def _moments(written: Written, displays: Any, moments: Any) -> Columns:
    commands, differing = moments.kind == layouts.COMMAND, moments.kind == layouts.DIFFERS
    figures = ("mrsp_kmh", "low_kmh", "high_kmh", "target_kmh", "target_m", "eoa_m", "sr_m")
    return {
        **written.at(moments.row, *_STATE),
        "kind": labels(moments.kind, _KINDS),
        "brake": texts(moments.brake, ("emergency", "service", "trip")),
        "other_brake": arrays.flags(moments.other_brake),
        "exceeded": texts(moments.monitoring, _LIMITS),
        "certain": arrays.flags(moments.certain),
        **{name: metres(np.where(np.isfinite(each := getattr(moments, name)), each, np.nan), 1) for name in figures},
        "variable": texts(moments.variable, ("V_PERM", "V_TARGET", "D_TARGET")),
        "shown": metres(np.where(differing, moments.amount, np.nan)),
        **written.at(np.where(commands, -1, moments.until_row), other_id="record_id", other_at="event_time"),
        "backwards_m": metres(np.where(commands, _backwards_m(written, moments.until_row, moments.row), np.nan)),
        **_shown(written, displays, moments.row),
        "assumed": _words(moments.assumed),
        "lacking": _words(moments.assumed & assumptions.OPEN),
    }


def _shown(written: Written, displays: Any, rows: Numbers) -> Columns:
    """Message 20 at these rows: one of about that time with the status of intervention, or else the last."""
    shown, times = Fields.of(joined([displays, Display.blank(1)])), written.axis.steady_us

    def latest(chosen: arrays.Flags, until_rows: Numbers, within_s: float) -> Numbers:
        at = np.append(np.flatnonzero(chosen), -1)[shown.row[chosen].searchsorted(until_rows, "right") - 1]
        own = (at >= 0) & (written.journey_ends(shown.row[at]) == written.journey_ends(rows))
        return np.where(own & (abs(times[shown.row[at]] - times[rows]) <= within_s * 1e6), at, -1)

    before, coming = latest(shown.intervening, rows, SETTLING_S), np.append(shown.row[shown.intervening], 0)
    after = latest(shown.intervening, coming[coming[:-1].searchsorted(rows)], SETTLING_S)
    intervening = np.where(before >= 0, before, after)
    at = np.where(intervening >= 0, intervening, latest(shown.row >= 0, rows, np.inf))
    release = latest(~np.isnan(shown.release_kmh), np.maximum(rows, shown.row[at]), _RELEASE_SHOWN_S)
    return {
        "monitoring_shown": texts(np.where(shown.monitoring[at] > layouts.RSM, -1, shown.monitoring[at]), _LIMITS),
        "intervention_shown": arrays.flags(intervening >= 0),
        "release_shown_kmh": metres(
            np.where(np.isnan(shown.release_kmh[at]), shown.release_kmh[release], shown.release_kmh[at])
        ),
    }


def _backwards_m(written: Written, since: Numbers, rows: Numbers) -> Any:
    """How far the train has moved against its orientation, if its LRBG is the same at both rows."""
    names = ("lrbg_nid_bg", "d_lrbg_m", "q_dirlrbg", "q_dlrbg")
    before, after = (
        {name: arrays.values_of(column) for name, column in written.at(each, *names).items()} for each in (since, rows)
    )
    ahead_m = [np.where(at["q_dlrbg"] == at["q_dirlrbg"], at["d_lrbg_m"], -at["d_lrbg_m"]) for at in (before, after)]
    known = (before["lrbg_nid_bg"] == after["lrbg_nid_bg"]) & (before["q_dirlrbg"] == after["q_dirlrbg"])
    for at in (before, after):
        known &= (at["d_lrbg_m"] >= 0) & (at["q_dirlrbg"] >= 0) & (at["q_dlrbg"] >= 0)
    return np.where(known, ahead_m[0] - ahead_m[1], np.nan)


def _words(bits: Numbers) -> pa.Array:
    rows, words = np.nonzero(bits[:, None] >> np.arange(len(assumptions.WORDS)) & 1)
    offsets = arrays.offsets_of(np.bincount(rows, minlength=len(bits)), np.int32)
    return pa.ListArray.from_arrays(offsets, texts(words, assumptions.WORDS))


def _faulty_groups(written: Written) -> Columns:
    groups = written.groups.at(np.flatnonzero(arrays.among(written.groups.reason, *_FAULTS)))
    return {
        **written.at(groups.due_row, *_PLACE),
        **parted(groups.identity, "nid_c", "nid_bg"),
        "reaction": texts(groups.reaction, ("trip", "service brake", "none", None)),
        "wrong_way": arrays.flags(groups.reason == reasons.WRONG_WAY),
        "reason": texts(groups.reason, [each.words for each in reasons.ALL]),
        "clause": texts(groups.reason, [each.clause for each in reasons.ALL]),
    }
