"""SUBSET-027 3.1.0 or 3.3.0? Few records tell, so a recording that does not takes the issue of its recorder."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from trackrecord.decoders.files.containers.headers import BASELINE_3
from trackrecord.decoders.files.containers.issues import RELEASE_2
from trackrecord.sql.store.deliveries import Delivery

ALIKE = (BASELINE_3, RELEASE_2)


class Choice(NamedTuple):
    delivery: Delivery
    """With the chosen issue."""
    basis: str
    """`own` records, `configured`, the `recorder`'s other recordings, or a `guess`."""


def choose(open_: Iterable[Delivery], known: Iterable[Delivery], configured: Mapping[int, int]) -> list[Choice]:
    """For those of `open_` that could be either. `known` has them all, with the others of their engines."""
    by_engine = defaultdict(list)
    for delivery in known:
        if delivery.issue in ALIKE:
            by_engine[delivery.nid_engine].append(delivery)
    chosen = ((each, *_issue(each, by_engine[each.nid_engine], configured)) for each in open_ if each.issue in ALIKE)
    return [Choice(each._replace(issue=issue, kept=not each.shown), basis) for each, issue, basis in chosen]


def _issue(delivery: Delivery, others: Sequence[Delivery], configured: Mapping[int, int]) -> tuple[int, str]:
    if configured.get(delivery.nid_engine) in ALIKE:
        return configured[delivery.nid_engine], "configured"
    if delivery.shown:
        return delivery.shown, "own"
    # A recorder can be upgraded, so the nearest in time counts.
    shown = [
        (max(0, each.first - delivery.last, delivery.first - each.last), each.shown) for each in others if each.shown
    ]
    if shown:
        return min(shown)[1], "recorder"
    return min((each.hinted for each in others if each.hinted), default=BASELINE_3), "guess"
