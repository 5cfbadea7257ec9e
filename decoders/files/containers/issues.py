"""Tells the SUBSET-027 issue from a file's records. No field names it."""

import numpy as np
import pyarrow as pa

from trackrecord.decoders.files.containers.headers import BASELINE_2, BASELINE_3, BASELINE_4
from trackrecord.decoders.records import issue_signs

FAMILY_NAMES = {BASELINE_2: "2.3.0", BASELINE_3: "3.1.0 or 3.3.0", BASELINE_4: "4.0.0"}
RELEASE_2 = 330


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
    [counts] = issue_signs.count(records, np.zeros(len(records), np.int64))
    older, newer, padding, tti = issue_signs.Signs.of(counts)
    if older or newer:
        return older, newer
    if padding:
        return {"padding where M_TTI would be": padding}, {}
    return {}, {"message 20 with M_TTI": tti} if tti else {}
