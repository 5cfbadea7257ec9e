"""Reads a column of times, however they are spelt, without guessing the order of day and month."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders.files.bookmarks import StaleBookmarkError
from trackrecord.decoders.files.logs import spellings
from trackrecord.decoders.files.logs.lines import Integers, Mask, buffers, strings_between
from trackrecord.decoders.files.logs.profile import WHERE
from trackrecord.decoders.files.logs.rows import LogFacts, RefusalError
from trackrecord.decoders.files.text import quote

SECOND = 1_000_000
DAY = 86_400 * SECOND
UNSET = np.iinfo(np.int64).min
_DAY_NUMBER_OF_1970 = {1900: 25_569, 1904: 24_107}
_SHAPES = bytes.maketrans(b"123456789", b"0" * 9)
_NO_TIME = ("", "0", "-", "null", "none", "nat", "n/a")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass
class Times:
    micros: Integers
    """Since 1970, or UNSET."""
    local: Mask
    """Written without a zone, so `micros` is still the clock on the wall."""
    problems: dict[int, str]


class _Group:
    """The times of one shape."""

    def __init__(self, rows: Integers, texts: pa.Array, match: re.Match[str]) -> None:
        self.rows, self.texts, self._match = rows, texts, match
        self.parts = {name: text for name, text in match.groupdict().items() if text}
        self._characters = buffers(texts)[0].reshape(len(rows), -1)

    def number(self, part: str, digits: int | None = None) -> Integers:
        """The part's value, or 0 without it; with `digits`, as a fraction of that many places."""
        value = np.zeros(len(self.rows), np.int64)
        if part not in self.parts:
            return value
        start, width = len(self.texts[0].as_py()[: self._match.start(part)].encode()), len(self.parts[part])
        for place in range(min(width, digits or width)):
            value = value * 10 + (self._characters[:, start + place] - ord("0"))
        return value * int(10 ** max((digits or 0) - width, 0))

    @property
    def orders(self) -> tuple[str, ...]:
        """The ways to read a date that does not start with a four-digit year or name its month."""
        if "a" not in self.parts:
            return ()
        return spellings.ORDERS if len(self.parts["c"]) == len(self.parts["a"]) == 2 else spellings.ORDERS[:2]

    def days(self, order: str) -> tuple[Integers, Mask]:
        """Since 1970, and whether the date exists."""
        y, m, d = ("abc"[order.index(part)] for part in "ymd") if self.orders else "Ymd"
        year, month, day = self.number(y), self.number(m), self.number(d)
        if "name" in self.parts:
            month += spellings.month_number(self.parts["name"])
        if len(self.parts[y]) == 2:
            year += np.where(year < 70, 2000, 1900)
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        first, following = (each.astype("datetime64[D]").astype(np.int64) for each in (months, months + 1))
        exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
        return first + day - 1, exists & (year >= 1900) & (year < 2300)

    def time_of_day(self) -> tuple[Integers, Mask]:
        """In microseconds and less the zone's offset, and whether the time exists."""
        hour, minute, second = self.number("H"), self.number("M"), self.number("S")
        exists = (minute < 60) & (second <= 60) & ((hour < 24) | ((hour == 24) & (minute + second == 0)))
        if "half" in self.parts:
            exists &= hour <= 12
            hour = hour % 12 + 12 * (self.parts["half"].upper() == "P")
        if "sign" in self.parts:
            exists &= (self.number("zh") <= 14) & (self.number("zm") < 60)
            minute -= int(self.parts["sign"] + "1") * (self.number("zh") * 60 + self.number("zm"))
        elif "zone" in self.parts:
            hour -= spellings.ZONE_HOURS[self.parts["zone"].upper()]
        return ((hour * 60 + minute) * 60 + second) * SECOND + self.number("f", 6), exists


class TimeReader:
    """Reads the times of one file. `everything` gives them all again, to look ahead for a date that decides."""

    def __init__(self, facts: LogFacts, everything: Callable[[], Iterable[pa.Array]]) -> None:
        self._facts, self._everything = facts, everything

    def check_order(self) -> None:
        """For a reading that goes on from a bookmark: later dates may settle what the earlier ones left open."""
        if self._facts.looked_ahead and self._look_ahead() != self._facts.date_order:
            raise StaleBookmarkError

    def read(self, cells: pa.Array) -> Times:
        """Raises RefusalError if the file starts with dates whose order nothing decides."""
        times = Times(np.full(len(cells), UNSET), np.zeros(len(cells), bool), {})
        for rows, texts, match in self._shapes(cells):
            if match:
                self._read_group(_Group(rows, texts, match), times)
                continue
            for row, text in zip(rows.tolist(), texts.to_pylist(), strict=True):
                if text.lower() not in _NO_TIME:
                    times.problems[row] = f"time {quote(text)} {self._cause(text)}"
        self._facts.has_times = True
        return times

    def _shapes(self, cells: pa.Array) -> Iterator[tuple[Integers, pa.Array, re.Match[str] | None]]:
        characters, bounds = buffers(cells)
        shapes = strings_between(np.frombuffer(characters.tobytes().translate(_SHAPES), np.uint8), bounds)
        encoded = pc.dictionary_encode(shapes)
        indices = encoded.indices.to_numpy()
        groups = np.split(np.argsort(indices, kind="stable"), np.cumsum(np.bincount(indices))[:-1])
        for shape, rows in zip(encoded.dictionary.to_pylist(), groups, strict=False):
            yield rows, cells.take(rows), spellings.match(shape, self._facts.profile.time_format)

    def _read_group(self, group: _Group, times: Times) -> None:
        if "epoch" in group.parts:
            times.micros[group.rows] = group.number("epoch") * SECOND + group.number("f", 6)
            return
        times.local[group.rows] = not {"zone", "sign"} & group.parts.keys()
        if "serial" in group.parts:
            year = self._facts.day_numbers_from
            self._facts.note(f"times were read as spreadsheet day numbers, counted from {year}")
            millis = (group.number("f", 10) * 864 + 50_000) // 100_000
            times.micros[group.rows] = (group.number("serial") - _DAY_NUMBER_OF_1970[year]) * DAY + millis * 1000
            return
        order = self._order_of(group)
        days, date_exists = group.days(order or "dmy")
        clock, time_exists = group.time_of_day()
        good = date_exists & time_exists
        cause = "is not a date and time that exists" + (f" with the {_ORDER_NAMES[order]}" if order else "")
        if group.orders and order is None:
            others = [group.days(other) for other in group.orders[1:]]
            ambiguous = np.any([exists & ((each != days) | ~date_exists) for each, exists in others], axis=0)
            good &= ~ambiguous
            if ambiguous.any():
                choices = " or ".join(f'"{each}" ({_ORDER_NAMES[each]})' for each in group.orders)
                cause = (
                    f"is ambiguous, and the log's dates do not settle the order; set date_order = {choices} in {WHERE}"
                )
                # A few such dates among others are more likely damage, and cost only their lines.
                if not self._facts.has_times and 2 * ambiguous.sum() > len(times.micros):
                    first = int(ambiguous.argmax())
                    raise AmbiguousDateError(
                        int(group.rows[first]), f"time {quote(group.texts[first].as_py())} {cause}"
                    )
        if "S" not in group.parts:
            self._facts.note("times have no seconds (a spreadsheet may have dropped them): timing rules can mislead")
        times.micros[group.rows[good]] = (days * DAY + clock)[good]
        for row, text in zip(group.rows[~good].tolist(), group.texts.filter(~good).to_pylist(), strict=True):
            if re.search("[1-9]", text):  # all zeros is a clock that was never set
                times.problems[row] = f"time {quote(text)} {cause}"

    def _order_of(self, group: _Group) -> str | None:
        if not group.orders:
            return None
        if self._facts.profile.date_order in group.orders:
            return self._facts.profile.date_order
        if group.parts["mark"] == ".":  # Nobody writes the month first with dots.
            self._facts.note("dates with dots were read as day.month.year")
            return "dmy"
        if not self._facts.looked_ahead:
            self._facts.looked_ahead, self._facts.date_order = True, self._look_ahead()
        return self._facts.date_order if self._facts.date_order in group.orders else None

    def _look_ahead(self) -> str | None:
        """The only order in which the log's dates exist. A few damaged lines do not outvote the rest."""
        against = dict.fromkeys(spellings.ORDERS, 0)
        for cells in self._everything():
            for rows, texts, match in self._shapes(cells):
                group = _Group(rows, texts, match) if match else None
                if group and group.orders and group.parts["mark"] != ".":
                    exists = {order: group.days(order)[1] & (order in group.orders) for order in against}
                    for order in against:
                        against[order] += int((np.any(list(exists.values()), axis=0) & ~exists[order]).sum())
            best, second, _ = sorted(against, key=lambda order: against[order])
            if against[second] > 10 * against[best]:
                self._facts.note(f"dates were read with the {_ORDER_NAMES[best]}, the only order in which they exist")
                return best
        return None

    def _cause(self, text: str) -> str:
        if time_format := self._facts.profile.time_format:
            return f"does not match time_format = {quote(time_format)}"
        if re.fullmatch(r"\d[.,]?\d*E\+\d+|\d\d:\d\d[.,]\d", text, re.IGNORECASE):
            return "was cut short by a spreadsheet; export it again with that column formatted as text"
        if spellings.is_time_of_day(text):
            return f'has no date; name the column that holds it with columns = {{ date = "its name" }} in {WHERE}'
        return f"is not a date with a time of day, such as 2026-03-02T06:00:50Z; set time_format in {WHERE}"


class AmbiguousDateError(RefusalError):
    def __init__(self, row: int, cause: str) -> None:
        super().__init__(cause)
        self.row = row


def joined(cells: dict[str, pa.Array]) -> pa.Array:
    """The time column, with the date in front where that has a column of its own."""
    if "date" not in cells:
        return cells["time"]
    # A spreadsheet's date cell is a time stamp at midnight, or a number.
    dates = pc.dictionary_encode(cells["date"])
    plain = pc.replace_substring_regex(dates.dictionary, r"[T ]00?:00(?::00(?:\.0+)?)?$|\.0$", "")
    return pc.ascii_trim(pc.binary_join_element_wise(plain.take(dates.indices), cells["time"], " "), " ")
