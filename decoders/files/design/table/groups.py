"""Joins the rows of one group, which may be one for the group, one for each balise or one for each telegram."""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Any

import pyarrow as pa

from trackrecord.decoders.files.design import places
from trackrecord.decoders.files.design.model import BALISES, GROUPS, TELEGRAMS, Design
from trackrecord.decoders.files.design.table.rows import Problems, Row
from trackrecord.decoders.files.design.table.telegrams import Telegram

MAX_PLACES = 100
"""Of one identity. Each of its rows is held against each of them."""
_BATCH_GROUPS = 2000
_OF_THE_GROUP = ("nominal_direction", "edge_direction", "balises", "linked")
_of_the_group = attrgetter(*_OF_THE_GROUP)
_place = attrgetter("line", "kilometre", "track", "edge", "edge_m", "latitude", "longitude")


def design(name: str, rows: list[Row], problems: Problems) -> Design:
    gathered = _gathered(rows, problems)
    starts = range(0, max(len(gathered), 1), _BATCH_GROUPS)
    batches = [_tables(name, start, gathered[start : start + _BATCH_GROUPS], problems) for start in starts]
    return Design("table", *(pa.concat_tables(tables).combine_chunks() for tables in zip(*batches, strict=True)))


def _tables(name: str, first_number: int, gathered: list[list[Row]], problems: Problems) -> tuple[pa.Table, ...]:
    groups, balises, telegrams = [], [], []
    for number, members in enumerate(gathered, first_number):
        if len(members) > 1:
            members.sort(key=lambda row: _n_pig(row) or 0)
        if len(set(map(_of_the_group, members))) > 1:
            problems += _contradictions(members)
        row = _first_known(members)
        identity = number, row.nid_c, row.nid_bg
        sent = _sent(members)
        own = list(_balises(members, sent, row))
        balises += [(*identity, *balise[:-1], name, balise[-1]) for balise in own]
        telegrams += [(*identity, each.n_pig, each.payload, each.bits, name, line) for each, line in sent.items()]
        count = row.balises or _only({each.n_total + 1 for each in sent})
        linked = _only({bool(each.q_link) for each in sent}) if row.linked is None else row.linked
        switchable = any(each.switchable for each in members) or any(balise[1] for balise in own) or row.switchable
        place = row.line, row.kilometre, row.track, row.nominal_direction, row.edge, row.edge_m, row.edge_direction
        groups.append((*identity, *place, row.latitude, row.longitude, count, switchable, linked, name, row.file_line))
    return _table(GROUPS, groups), _table(BALISES, balises), _table(TELEGRAMS, telegrams)


def _gathered(rows: list[Row], problems: Problems) -> list[list[Row]]:
    groups: list[list[Row]] = []
    by_identity: dict[tuple[int, int], list[list[Row]]] = {}
    for row in rows:
        known = by_identity.setdefault((row.nid_c, row.nid_bg), [])
        if fitting := next((group for group in known if _belongs(row, group)), None):
            fitting.append(row)
        elif len(known) == MAX_PLACES:
            problems.append((row.file_line, f"group {row.nid_c}/{row.nid_bg} is at over {MAX_PLACES} places"))
        else:
            known.append([row])
            groups.append(known[-1])
    return groups


def _belongs(row: Row, group: list[Row]) -> bool:
    """Another balise may state its own place, a few metres on."""
    if len(group) == 1 and _place(row) == _place(group[0]):
        return True
    n_pig = _n_pig(row)
    return all(
        places.agree(row, other, places.SAME_M if _n_pig(other) == n_pig else places.ONE_GROUP_M)
        for other in group[:MAX_PLACES]
    )


def _n_pig(row: Row) -> int | None:
    """The balise that the row is about, unless it is about the whole group."""
    if row.n_pig is not None or not row.telegram:
        return row.n_pig
    return _only({each.n_pig for each in row.telegram})


def _contradictions(members: list[Row]) -> Iterator[tuple[int, str]]:
    for column in _OF_THE_GROUP:
        stated = [(getattr(row, column), row.file_line) for row in members if getattr(row, column) is not None]
        for value, line in stated[1:]:
            if value != stated[0][0]:
                yield line, f"{column} is {value}, but {stated[0][0]} for the same group in line {stated[0][1]}"


def _first_known(members: list[Row]) -> Row:
    """A group's place is that of N_PIG 0. Other rows fill in what that leaves open."""
    row = members[0]
    for other in members[1:]:
        if other.edge not in (None, row.edge) and row.edge is not None:
            other = other._replace(edge_m=None)
        row = Row._make([theirs if ours is None else ours for ours, theirs in zip(row, other, strict=True)])
    return row


def _sent(members: list[Row]) -> dict[Telegram, int]:
    """Each telegram once, although it may be given both plain and shaped, with its line."""
    sent: dict[Telegram, int] = {}
    for row in members:
        for telegram in row.telegram:
            sent.setdefault(telegram, row.file_line)
    return sent


def _balises(members: list[Row], sent: dict[Telegram, int], group: Row) -> Iterator[tuple[Any, ...]]:
    """N_PIG, switchable, reduced size, edge, metres along it, the gap before it, and its line."""
    own: dict[int, Row] = {}
    for row in members:
        if (n_pig := _n_pig(row)) is not None:
            own.setdefault(n_pig, row)
    lines = {each.n_pig: line for each, line in reversed(sent.items())} | {n: row.file_line for n, row in own.items()}
    senders = [each.n_pig for each in sent]
    # Rows that repeat the group's place do not say where its other balises lie.
    placed = len({(row.edge, row.edge_m) for row in own.values()}) > 1
    # Nor do rows that all call it switchable say which of them is.
    repeated = len(own) > 1 and all(row.switchable for row in own.values())
    for n_pig in sorted(lines):
        mine, before = own.get(n_pig), own.get(n_pig - 1)
        switchable = mine.switchable if mine else None if own else group.switchable
        if switchable and (not mine or repeated):
            switchable = None
        at = mine if placed and mine else group if n_pig == 0 else None
        gap = None
        if placed and mine and before and mine.edge == before.edge and mine.edge_m is not None:
            gap = None if before.edge_m is None else round(abs(mine.edge_m - before.edge_m), 6)
        edge, edge_m = (at.edge, at.edge_m) if at else (None, None)
        size = (mine or group).reduced_size
        yield n_pig, senders.count(n_pig) > 1 or switchable, size, edge, edge_m, gap, lines[n_pig]


def _only(values: set[int]) -> int | None:
    return values.pop() if len(values) == 1 else None


def _table(schema: pa.Schema, rows: list[tuple[Any, ...]]) -> pa.Table:
    columns: Iterable[Any] = zip(*rows, strict=True)
    return pa.Table.from_arrays(list(columns), schema=schema) if rows else schema.empty_table()
