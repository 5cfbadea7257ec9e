"""Decides which system version each message is decoded with, and records why."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.definitions import language
from trackrecord.decoders.definitions.editions import (
    FIT_ORDER,
    ISSUES,
    NEWEST_VERSION_OF_ISSUE,
    known_version,
    language_of,
)
from trackrecord.decoders.definitions.model import place
from trackrecord.decoders.kernel import instructions as op
from trackrecord.decoders.kernel import survey
from trackrecord.decoders.kernel.bits import peek
from trackrecord.decoders.kernel.compiler import program
from trackrecord.decoders.tables import DAY, SESSIONS, SOURCES

VERSION_SOURCES = ("telegram", "session", "header", "configured", "fit")
LANGUAGES = np.array([language_of(m_version) or op.NO_LANGUAGE for m_version in range(128)] + [op.NO_LANGUAGE])
"""The grammar for each M_VERSION; the last element serves an absent one of -1."""

# Message 38 is no initiation here: since SUBSET-026 4.0.0 (8.5.3) that number acknowledges an established session.
_SYSTEM_VERSION, TERMINATION_ACKNOWLEDGED, INITIATION = 32, 39, 155
_BASELINE_2_VERSION = NEWEST_VERSION_OF_ISSUE[ISSUES["2.3.0"]]
_CANDIDATES = np.array(FIT_ORDER)
_OLDER_TRAINS = {34: (33, 32), 35: (34, 33, 32)}
# A session's key packs these columns, each plus one so that NULL is zero.
_KEY_BITS = {"nid_engine": 32, "source": 2, "nid_c": 12, "nid_rbc": 16}
_ADDED = ("m_version", "language", "version_source")


def telegram_versions(data: Bytes, starts: Numbers, ends: Numbers) -> Numbers:
    offset, bits = place(language()[FIT_ORDER[0]].headers["balise"].body, "m_version")
    return peek(data, starts + offset, ends, bits)


def assign(
    envelopes: pa.Table, sessions: pa.Table | None = None, configured: str | None = None
) -> tuple[pa.Table, pa.Table]:
    """Adds `m_version`, `language` and `version_source`, and returns the sessions that are still open.

    A telegram names its own version. A radio message takes its session's; failing that the record header's, the
    configured one, or the one whose lengths fit. Each session's envelopes must be in the order of events.
    """
    data, starts, ends = arrays.spans_of(envelopes["payload"])
    versions = telegram_versions(data, starts, ends)
    sources = np.zeros(len(envelopes), np.int8)
    radio = np.flatnonzero(arrays.codes_of(envelopes["medium"], op.MEDIA) == op.RADIO_MEDIUM)
    starts, ends, keys = starts[radio], ends[radio], _keys(envelopes)[radio]

    sessions = SESSIONS.empty_table() if sessions is None else sessions
    found, stretches, sessions = _follow_sessions(data, starts, ends, keys, sessions)
    sources[radio] = VERSION_SOURCES.index("session")
    for source in VERSION_SOURCES[2:]:
        pending = np.flatnonzero(LANGUAGES.take(found) == op.NO_LANGUAGE)
        if not len(pending):
            break
        sources[radio[pending]] = VERSION_SOURCES.index(source)
        if source == "header":
            found[pending] = arrays.numbers_of(envelopes["header_version"])[radio[pending]]
        elif source == "configured":
            found[pending] = known_version(configured) if configured else -1
        else:
            baseline_2 = _from_baseline_2(envelopes)[radio[pending]]
            days = arrays.numbers_of(envelopes["event_time"])[radio[pending]] // DAY
            _, voters = np.unique((stretches[pending] << 20) + days, return_inverse=True)
            found[pending] = _fit(data, starts[pending], ends[pending], voters, baseline_2)
    versions[radio] = found

    languages = LANGUAGES.take(versions)
    languages[radio] = _spoken(data, starts, ends, languages[radio])
    added = (
        arrays.nullable(versions, np.int16),
        arrays.nullable(languages, np.int16, languages != op.NO_LANGUAGE),
        arrays.labels(sources, VERSION_SOURCES),
    )
    envelopes = envelopes.drop_columns([name for name in _ADDED if name in envelopes.column_names])
    for name, column in zip(_ADDED, added, strict=True):
        envelopes = envelopes.append_column(name, column)
    return envelopes, sessions


def _keys(table: pa.Table) -> Numbers:
    keys = np.zeros(len(table), np.int64)
    for name, bits in _KEY_BITS.items():
        keys <<= bits
        keys |= (arrays.codes_of(table[name], SOURCES) if name == "source" else arrays.numbers_of(table[name])) + 1
    return keys


def _session_table(keys: Numbers, versions: Numbers) -> pa.Table:
    columns = {"m_version": arrays.nullable(versions)}
    for name, bits in reversed(_KEY_BITS.items()):
        values = (keys & (1 << bits) - 1) - 1
        columns[name] = arrays.labels(values, SOURCES) if name == "source" else arrays.nullable(values)
        keys = keys >> bits
    return pa.Table.from_pydict(columns, schema=SESSIONS)


def _follow_sessions(
    data: Bytes, starts: Numbers, ends: Numbers, keys: Numbers, sessions: pa.Table
) -> tuple[Numbers, Numbers, pa.Table]:
    """Each message's session version or -1; its stretch between messages 155, 32 and 39; and the open sessions.

    A session has its version from message 32 up to message 39, or until another is initiated (SUBSET-026 3.5).
    """
    nids = peek(data, starts, ends, 8)
    offset, bits = place(language()[FIT_ORDER[0]].radio[_SYSTEM_VERSION].layout, "m_version")
    opening = np.flatnonzero(nids == _SYSTEM_VERSION)
    announced = np.full(len(nids), -1)
    announced[opening] = peek(data, starts[opening] + offset, ends[opening], bits)

    # An open session comes first among its key's rows, as if its message 32 were repeated.
    keys = np.concatenate([_keys(sessions), keys])
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    nids = np.concatenate([np.full(len(sessions), _SYSTEM_VERSION), nids])[order]
    announced = np.concatenate([arrays.numbers_of(sessions["m_version"]), announced])[order]

    last = np.ones(len(keys), np.bool_)
    last[:-1] = keys[1:] != keys[:-1]
    closing = nids == TERMINATION_ACKNOWLEDGED
    changes = np.roll(last | closing, 1) | (announced >= 0) | (nids == INITIATION)
    firsts = np.flatnonzero(changes)
    current = arrays.spread(announced[firsts], firsts, len(keys))

    versions, stretches = np.empty((2, len(keys)), np.int64)
    versions[order], stretches[order] = current, np.cumsum(changes)
    still_open = last & ~closing & (current >= 0)
    new = slice(len(sessions), None)
    return versions[new], stretches[new], _session_table(keys[still_open], current[still_open])


def _from_baseline_2(envelopes: pa.Table) -> arrays.Flags:
    """Only issue 2.3.0 has no M_VERSION in its record header."""
    recorded = arrays.codes_of(envelopes["source"], SOURCES) == SOURCES.index("jru")
    flags: arrays.Flags = recorded & (arrays.numbers_of(envelopes["header_version"]) < 0)
    return flags


def _fit(data: Bytes, starts: Numbers, ends: Numbers, stretches: Numbers, baseline_2: arrays.Flags) -> Numbers:
    """The version with the fewest faults. Many messages fit several: their stretch's others of that day break the tie.

    A baseline 2 unit speaks version 1.0, which therefore wins wherever it fits as well as any.
    """
    misfits = np.stack([_misfit(data, starts, ends, version) for version in FIT_ORDER])
    best = misfits == misfits.min(axis=0)
    votes = np.stack([np.bincount(stretches, fits)[stretches] for fits in best])
    spoken = baseline_2 & best[FIT_ORDER.index(_BASELINE_2_VERSION)]
    return np.where(spoken, _BASELINE_2_VERSION, _CANDIDATES[np.argmax(votes * best, axis=0)])


def _spoken(data: Bytes, starts: Numbers, ends: Numbers, languages: Numbers) -> Numbers:
    """From version 2.2, an RBC speaks with an older train in that train's language (SUBSET-026 4.0.0, 6.5.2.3.3).

    So a message that has faults in its own language and none in a lower Y is read in that.
    """
    for version, lower in _OLDER_TRAINS.items():
        rows = np.flatnonzero(languages == version)
        if len(rows):
            rows = rows[_misfit(data, starts[rows], ends[rows], version) > 0]
            for candidate in lower:
                fits = _misfit(data, starts[rows], ends[rows], candidate) == 0
                languages[rows[fits]], rows = candidate, rows[~fits]
    return languages


def _misfit(data: Bytes, starts: Numbers, ends: Numbers, version: int) -> NDArray[Any]:
    """Two for each fault, and one for each layout that only a higher Y has."""
    count = len(starts)
    found = survey.survey(data, starts, ends, np.full(count, op.RADIO_MEDIUM), np.full(count, version))
    traits = program().traits[version, op.RADIO].take(peek(data, starts, ends, 8))
    borrowed = (found.messages[survey.BODY_ENTRY] >= 0) & (traits & op.BORROWED != 0)
    packets = np.bincount(found.packets[survey.MESSAGE], found.packets[survey.BORROWED], count)
    misfit: NDArray[Any] = 2 * np.bincount(found.faults[survey.MESSAGE], minlength=count) + packets + borrowed
    return misfit.astype(np.int32)
