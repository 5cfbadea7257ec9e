"""Puts listed balise telegrams together into the messages that trains would read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_FITS_ALL, _FITS_NONE = 255, 254


class Header(NamedTuple):
    """The names are those of the table `messages`."""

    message_id: int
    nid_c: int
    nid_bg: int
    n_pig: int
    n_total: int
    m_dup: int
    m_mcount: int


Positions = dict[int, list[Header]]
"""One group's telegrams by N_PIG. A switchable balise has several."""


def groups(headers: Iterable[Header]) -> dict[tuple[int, int], Positions]:
    found: dict[tuple[int, int], Positions] = defaultdict(lambda: defaultdict(list))
    for header in headers:
        found[header.nid_c, header.nid_bg][header.n_pig].append(header)
    return {group: dict(sorted(positions.items())) for group, positions in found.items()}


def absent(positions: Positions) -> list[int]:
    """The N_PIG of the group's balises that have no telegram."""
    last = max(header.n_total for headers in positions.values() for header in headers)
    return [n_pig for n_pig in range(last + 1) if n_pig not in positions]


def passages(positions: Positions) -> Iterator[tuple[Header, ...]]:
    """Messages that between them hold every telegram, each with partners whose counters fit if there are any.

    Among several that fit, the n-th telegram of one balise goes with the n-th of another, or else with its first.
    """
    fitting = {n_pig: _by_counter(headers) for n_pig, headers in positions.items()}
    messages: dict[tuple[Header, ...], None] = {}
    for own in fitting.values():
        for alike in own.values():
            for rank, header in enumerate(alike):
                messages[_message(header, rank, fitting)] = None
    for message in messages:
        yield message
        # Of two duplicates a train uses the one that it reads last (SUBSET-026 3.16.2.4.8.2).
        if len(message) > 1 and any(header.m_dup for header in message):
            yield message[::-1]


def _by_counter(headers: list[Header]) -> dict[int, list[Header]]:
    counters: dict[int, list[Header]] = defaultdict(list)
    for header in headers:
        counters[header.m_mcount].append(header)
    return dict(counters)


def _message(header: Header, rank: int, fitting: dict[int, dict[int, list[Header]]]) -> tuple[Header, ...]:
    counter, chosen = header.m_mcount, {header.n_pig: header}
    # The balise with the least choice decides first which counter a telegram that fits all is tried with.
    for n_pig in sorted(fitting.keys() - chosen.keys(), key=lambda n_pig: (len(fitting[n_pig]), n_pig)):
        counters = fitting[n_pig]
        best = min(counters, key=lambda each: (each != counter, each != _FITS_ALL, each == _FITS_NONE))
        chosen[n_pig] = counters[best][rank if rank < len(counters[best]) else 0]
        counter = best if counter == _FITS_ALL else counter
    return tuple(sorted(chosen.values(), key=lambda each: each.n_pig))
