"""Which problems belong together. Each kind says only what their findings show."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row

_DESIGN_RULE = "telegram-differs-from-design"
_NON_REVOCABLE = 255
"""Every TSR that cannot be revoked has this NID_TSR (SUBSET-026 7.5.1.99), so it names none of them."""
_ON_BOARD_RULES = {
    "driver-input-out-of-range",
    "intervention-missing",
    "intervention-unexplained",
    "mode-speed-exceeded",
    "supervision-differs",
}
"""These judge what a train did. Their place is only where it happened to be."""


class Key(NamedTuple):
    kind: Literal["train", "tsr", "packet", "engine", "problem"]
    identity: tuple[object, ...]
    title: str = ""
    """What the problems have in common."""

    @property
    def engine(self) -> int | None:
        """The train that they lie with, if any."""
        engine = self.identity[0]
        return engine if self.kind in ("train", "engine") and isinstance(engine, int) else None


def keys(problems: Sequence[Row]) -> list[Key]:
    """One for each row. It needs the place, `fingerprint`, `rule`, `blamed_engine` and `only_engine`, and one
    finding's `record_id` and `evidence`."""
    packets = [_packet(each) for each in problems]
    differing = {key for key, each in zip(packets, problems, strict=True) if each["rule"] == _DESIGN_RULE}
    sharing = Counter(packets)
    return [
        _train(each)
        or _tsr(each)
        or (packet if packet in differing and sharing[packet] > 1 else None)
        or _engine(each)
        or Key("problem", (each["fingerprint"],))
        for each, packet in zip(problems, packets, strict=True)
    ]


def _train(problem: Row) -> Key | None:
    engine = problem["blamed_engine"]
    return None if engine is None else Key("train", (engine,), f"Engine {engine} is to blame")


def _tsr(problem: Row) -> Key | None:
    """Trains from each side lose a TSR after a different group. Numbers are reused, so speed and length must agree."""
    if problem["rule"] != "tsr-vanished":
        return None
    number, kmh, metres = map(_evidence(problem).get, ("nid_tsr", "v_tsr_kmh", "length_m"))
    if number == _NON_REVOCABLE or not all(isinstance(each, int | float) for each in (number, kmh, metres)):
        return None
    rbc = wording.identity({**problem, "nid_bg": None})
    title = f"TSR {number} ({kmh:g} km/h over {metres:.0f} m){rbc and ' of '}{rbc} is no longer sent"
    return Key("tsr", (problem["nid_c"], problem["nid_rbc"], number, kmh, metres), title)


def _packet(problem: Row) -> Key | None:
    """The one packet of the one telegram that the finding is about."""
    evidence = _evidence(problem)
    parts = evidence.get("differences") if problem["rule"] == _DESIGN_RULE else [evidence.get("packet", evidence)]
    numbers = [part.get("nid_packet") if isinstance(part, dict) else None for part in parts or [None]]
    if not isinstance(numbers[0], int) or numbers.count(numbers[0]) < len(numbers):
        return None
    if problem["record_id"] is None or problem["nid_bg"] is None:
        return None
    title = f"Packet {numbers[0]} of {wording.identity(problem)} breaks a rule and differs from the design"
    return Key("packet", (problem["record_id"], numbers[0]), title)


def _engine(problem: Row) -> Key | None:
    rule, engine = problem["rule"], problem["only_engine"]
    if engine is None or (rule not in _ON_BOARD_RULES and wording.identity(problem)):
        return None
    return Key("engine", (engine, rule), f"Only engine {engine} met these")


def _evidence(problem: Row) -> dict[str, Any]:
    """A site's own rule may give any JSON."""
    try:
        found = json.loads(problem["evidence"] or "{}")
    except ValueError:
        return {}
    return found if isinstance(found, dict) else {}
