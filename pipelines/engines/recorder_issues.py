"""SUBSET-027 3.1.0 or 3.3.0? Few records tell, so a recording that does not takes the issue of its recorder."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from trackrecord.decoders.files.containers.headers import BASELINE_3
from trackrecord.decoders.files.containers.issues import RELEASE_2
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import ledger
from trackrecord.sql.store.deliveries import Delivery

ALIKE = (BASELINE_3, RELEASE_2)
GUESS = "the SUBSET-027 issue is a guess"
REASONS = {"configured": "as configured", "recorder": "as the engine's other recordings show", "guess": "a guess"}

Said = tuple[str, bool]
"""A recording's reason, and whether it has the note on a guess."""


class Choice(NamedTuple):
    delivery: Delivery
    """With the chosen issue."""
    basis: str
    """`own` records, `configured`, the `recorder`'s other recordings, or a `guess`."""


def choose(open_: Iterable[Delivery], known: Iterable[Delivery], configured: Mapping[int, int]) -> list[Choice]:
    """For those of `open_` that could be either. `known` has them all, with the others of their engines."""
    telling: dict[int, list[Delivery]] = defaultdict(list)
    hinted: dict[int, int] = {}
    for each in (each for each in known if each.issue in ALIKE):
        if each.shown:
            telling[each.nid_engine].append(each)
        if each.hinted:
            hinted[each.nid_engine] = min(each.hinted, hinted.get(each.nid_engine, each.hinted))

    def choice(delivery: Delivery) -> Choice:
        engine = delivery.nid_engine
        issue, basis = _issue(delivery, telling[engine], configured.get(engine), hinted.get(engine, BASELINE_3))
        same = (delivery.issue, delivery.kept) == (issue, not delivery.shown)
        return Choice(delivery if same else delivery._replace(issue=issue, kept=not delivery.shown), basis)

    return [choice(each) for each in open_ if each.issue in ALIKE]


def news(choices: Sequence[Choice], stored: Mapping[int, Delivery], said: Mapping[int, Said]) -> list[Choice]:
    """Those of the recordings of which `recordings` does not say all this yet. Most are as the last run left them."""
    changed = {
        each.recording_id
        for each, basis in choices
        if stored.get(each.key) != each or said.get(each.recording_id) != (REASONS.get(basis, ""), basis == "guess")
    }
    return [choice for choice in choices if choice.delivery.recording_id in changed]


def said_so_far(connection: Connection) -> dict[int, Said]:
    ids, *said = (column.to_pylist() for column in ledger.select(connection, "issue_reasons", opening=GUESS).columns)
    return dict(zip(ids, zip(*said, strict=True), strict=True))


def _issue(delivery: Delivery, telling: Sequence[Delivery], configured: int | None, likelier: int) -> tuple[int, str]:
    if configured is not None and configured in ALIKE:
        return configured, "configured"
    if delivery.shown:
        return delivery.shown, "own"
    # A recorder can be upgraded, so the nearest in time counts.
    shown = [(max(0, each.first - delivery.last, delivery.first - each.last), each.shown) for each in telling]
    return (min(shown)[1], "recorder") if shown else (likelier, "guess")
