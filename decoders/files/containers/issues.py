"""Tells the SUBSET-027 issue from a file's records. No field names it."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from trackrecord.decoders.arrays import Numbers, among, spans_of
from trackrecord.decoders.files.containers.headers import BASELINE_2, BASELINE_3, BASELINE_4
from trackrecord.decoders.kernel.bits import peek

FAMILY_NAMES = {BASELINE_2: "2.3.0", BASELINE_3: "3.1.0 or 3.3.0", BASELINE_4: "4.0.0"}
RELEASE_2 = 330
_BODY_AT = 308
_HIGHEST_TTI = 10


class Signs(NamedTuple):
    """The rows of the records that show 3.1.0, and 3.3.0, by each sign."""

    older: dict[str, Numbers]
    newer: dict[str, Numbers]
    padding: Numbers
    """With `tti`, only a hint: where 3.3.0 has M_TTI, a 3.1.0 recorder may have padding of any value."""
    tti: Numbers


def family_of(issue: int) -> int:
    return BASELINE_3 if issue == RELEASE_2 else issue


def detect(records: pa.ChunkedArray, family: int) -> tuple[int, str]:
    """The issue and the evidence for it."""
    if family == BASELINE_2:
        return family, "2.3.0: the header has 554 bits, with a DRIVER_ID of 48 characters"
    if family == BASELINE_4:
        return family, "4.0.0: the header has Q_LRBG, and M_VERSION at bit 296 or 371"
    older, newer = _counted_signs(records)
    header = "M_VERSION at bit 294"
    if not older and not newer:
        return BASELINE_3, f"3.1.0 or 3.3.0: {header}; no record tells the two apart, so read as 3.1.0"
    # Counted, so that one damaged record does not decide.
    issue, name, shown, others = (
        (RELEASE_2, "3.3.0", newer, older)
        if sum(newer.values()) > sum(older.values())
        else (BASELINE_3, "3.1.0", older, newer)
    )
    against = f"; against it, {_listed(others)}" if others else ""
    return issue, f"{name}: {header}, {_listed(shown)}{against}"


def _listed(shown: dict[str, int]) -> str:
    return ", ".join(f"{sign} ({count} record{'s' * (count > 1)})" for sign, count in shown.items())


def _counted_signs(records: pa.ChunkedArray) -> tuple[dict[str, int], dict[str, int]]:
    found = signs(records)
    older, newer = _counted(found.older), _counted(found.newer)
    if older or newer:
        return older, newer
    padding = _counted({"padding where M_TTI would be": found.padding})
    return padding, {} if padding else _counted({"message 20 with M_TTI": found.tti})


def signs(records: pa.ChunkedArray) -> Signs:
    """A recorder may pad a record by one byte more."""
    data, starts, ends = spans_of(records)
    version_2_1 = np.flatnonzero(peek(data, starts + 294, ends, 7) == 33)
    nids = data[starts >> 3]
    telling = np.flatnonzero((nids >= 20) & (nids <= 49))
    nids, starts, ends = nids[telling], starts[telling], ends[telling]
    lengths = ends - starts >> 3
    monitoring, additional = nids == 20, nids == 24
    older = {
        "message 20 without M_TTI": monitoring & (lengths == 46),
        "M_SDMTYPE 3": monitoring & (peek(data, starts + _BODY_AT, ends, 2) == 3),
        "the long message 24": additional & among(lengths, 46, 47, 57, 58),
    }
    newer = {
        "the short message 24": additional & among(lengths, 39, 40, 50, 51),
        "messages 45 to 49": nids >= 45,
    }
    tti = np.where(monitoring, peek(data, starts + _BODY_AT + 60, ends, 4), 0)
    return Signs(
        {sign: telling[shown] for sign, shown in older.items()},
        {"M_VERSION 2.1": version_2_1} | {sign: telling[shown] for sign, shown in newer.items()},
        telling[tti > _HIGHEST_TTI],
        telling[(tti > 0) & (tti <= _HIGHEST_TTI)],
    )


def _counted(shown: dict[str, Numbers]) -> dict[str, int]:
    return {sign: len(rows) for sign, rows in shown.items() if len(rows)}
