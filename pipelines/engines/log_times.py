"""Where the lines of RBC logs lie by the train's clock, for the engines that have both a JRU's records and a log."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.tables import DAY
from trackrecord.onboard import log_clocks
from trackrecord.onboard.log_clocks import SWAY, Moves
from trackrecord.sql.store.deliveries import Delivery
from trackrecord.sql.store.holdings import Holdings, Ranges, within
from trackrecord.sql.store.ledger import Stretch
from trackrecord.sql.store.parts import Span, spans

_QUARTER_S = 900
"""Every time zone is a whole number of quarter hours from UTC."""
_ZONE_DOUBT_S = 120
_WORTH_A_NOTE_S = 60


def in_both_sources(deliveries: Iterable[Delivery]) -> frozenset[int]:
    sources = {(delivery.nid_engine, delivery.issue == 0) for delivery in deliveries}
    return frozenset(engine for engine, is_log in sources if is_log and engine >= 0 and (engine, False) in sources)


class LogTimes:
    def __init__(self, holdings: Holdings, engines: Collection[int]) -> None:
        self.engines = engines
        self._holdings = holdings
        self._moves: dict[int, Moves] = {}
        self._known: dict[int, tuple[int, int]] = {}
        """For which of the train's time each engine's moves are complete."""

    def touched(self, changed: Sequence[Span], emptied: Sequence[Span]) -> list[Span]:
        """Where lines arrive or leave as a result of these new and removed records."""
        ranges: dict[int, tuple[int, int]] = {}
        for span in (each for each in (*changed, *emptied) if each.nid_engine in self.engines):
            start, until = ranges.get(span.nid_engine, (span.first, span.last))
            # The day either side usually holds the journeys that are judged with them.
            ranges[span.nid_engine] = (min(start, span.first - DAY), max(until, span.last + DAY))
        read, new = self._learn(ranges), {span.part for span in changed}
        old = _find([table for part, table in read.items() if part not in new])
        now = Moves.joined(*self._moves.values())
        # What the removed records had shown is no longer known. Messages that were decoded anew count as removed.
        moving = {*old.engines.tolist(), *now.engines.tolist()}
        unknown = [span for span in emptied if span.nid_engine in self.engines]
        if any(map(self._holdings.has_removals, self._holdings.parts("decoded", _around(ranges)))):
            unknown += [span for span in changed if span.nid_engine in moving]
        touched = [span._replace(first=span.first - SWAY, last=span.last + SWAY) for span in unknown]
        for one, other in ((old, now), (now, old)):
            differing = one.only(~np.isin(one.ids ^ one.times, other.ids ^ other.times))
            touched += _spans(differing.engines, differing.times) + _spans(differing.engines, differing.logged)
        return touched

    def moves(self, ranges: Ranges) -> Moves:
        """Of the lines that lie in these ranges by either clock."""
        ranges = {engine: each for engine, each in ranges.items() if engine in self.engines}
        self._learn({engine: each for engine, each in ranges.items() if not self._knows(engine, *each)})
        found = []
        for engine, (start, until) in ranges.items():
            own = self._moves[engine]
            found.append(own.only(_between(own.times, start, until) | _between(own.logged, start, until)))
        return Moves.joined(*found)

    def notes(self, judged: Sequence[Stretch]) -> Counter[str]:
        """One for each RBC and offset, which reads the same for every engine."""
        found: set[str] = set()
        for engine, start, until in judged:
            own = self._moves.get(engine, Moves.none())
            own = own.only(_between(own.times, start, until))
            for rbc in np.unique(own.rbcs).tolist():
                ahead_s = float(np.median((own.logged - own.times)[own.rbcs == rbc])) / 1e6
                if abs(ahead_s) >= _WORTH_A_NOTE_S - 1:
                    found.add(_note(rbc, ahead_s))
        return Counter(found)

    def _knows(self, engine: int, start: int, until: int) -> bool:
        if engine not in self._known:
            return False
        first, end = self._known[engine]
        held = self._holdings.spans("decoded", engine)
        nothing_earlier = all(span.first >= first - SWAY for span in held)
        nothing_later = all(span.last < end + SWAY for span in held)
        return (start >= first or nothing_earlier) and (until <= end or nothing_later)

    def _learn(self, ranges: Ranges) -> dict[str, pa.Table]:
        """Returns the messages that it read, by part."""
        if not ranges:
            return {}
        read = self._holdings.read_within("decoded", "messages", log_clocks.READ, _around(ranges))
        moves = _find(list(read.values()))
        self._moves |= {engine: moves.only(moves.engines == engine) for engine in ranges}
        self._known |= ranges
        return read


def inside(tables: Mapping[str, pa.Table], ranges: Ranges, also: Numbers) -> dict[str, pa.Table]:
    """Without the lines that have moved out of the ranges, unless their ids are in `also`."""
    if not (records := tables.get("records")):
        return dict(tables)
    ids = arrays.numbers_of(records["record_id"])
    gone = ids[~within(records, ranges) & ~np.isin(ids, also)]
    if not len(gone):
        return dict(tables)
    keys = {name: "message_id" if "message_id" in table.column_names else "record_id" for name, table in tables.items()}
    return {name: table.filter(~np.isin(arrays.numbers_of(table[keys[name]]), gone)) for name, table in tables.items()}


def _around(ranges: Ranges) -> Ranges:
    return {engine: (start - SWAY, until + SWAY) for engine, (start, until) in ranges.items()}


def _find(messages: Sequence[pa.Table]) -> Moves:
    return log_clocks.find(pa.concat_tables(messages)) if messages else Moves.none()


def _between(times: Numbers, start: int, until: int) -> Flags:
    return (times >= start) & (times < until)


def _spans(engines: Numbers, times: Numbers) -> list[Span]:
    return spans("", "decoded", engines, times, times)


def _note(rbc: int, ahead_s: float) -> str:
    whose = f"RBC {rbc >> 14}/{rbc & 0x3FFF}" if rbc >= 0 else "an RBC"
    zone_s = round(ahead_s / _QUARTER_S) * _QUARTER_S
    is_zone = abs(zone_s) > _QUARTER_S and abs(ahead_s - zone_s) <= _ZONE_DOUBT_S
    hours, minutes = divmod(round(abs(zone_s if is_zone else ahead_s) / 60), 60)
    amount = " ".join(f"{number} {unit}" for number, unit in ((hours, "h"), (minutes, "min")) if number)
    note = (
        f"the log of {whose} is about {amount} {'ahead of' if ahead_s > 0 else 'behind'} a train's recorder, so its "
        "lines were judged by the train's clock; see the view clock_offsets."
    )
    advice = (
        " That looks like a time zone: if the log is in local time, set time_zone in its profile and run with --reread."
    )
    return note + advice * is_zone
