"""Makes one design of several, such as one file for each line, or a file of places and a file of telegrams."""

from collections import Counter
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders.files.design import places
from trackrecord.decoders.files.design.model import Design, table_of

_OF_THE_GROUP = ("nominal_direction", "edge_direction", "balises", "linked")
_MAX_COMPARED = 100


def joined(designs: Iterable[Design]) -> Design:
    """A group that two designs give at one place becomes one, with what either says of it."""
    parts = list(designs)
    if len(parts) == 1:
        return parts[0]
    sizes = [len(part.groups) for part in parts]
    starts = np.cumsum([0, *sizes])
    groups = pa.concat_tables(part.groups for part in parts)
    notes = [note for part in parts for note in part.notes]
    kept, merged = _merged(groups, np.repeat(np.arange(len(parts)), sizes).tolist(), notes)
    firsts, numbers = np.unique(kept, return_inverse=True)

    def gathered(tables: Iterable[pa.Table]) -> pa.Table:
        return pa.concat_tables(
            _numbered(table, numbers[start + table["group_number"].to_numpy()])
            for table, start in zip(tables, starts, strict=False)
        )

    balises, telegrams = gathered(part.balises for part in parts), gathered(part.telegrams for part in parts)
    if merged:
        source = np.arange(len(groups))
        source[list(merged)] = len(groups) + np.arange(len(merged))
        groups = pa.concat_tables([groups, table_of(groups.schema, merged.values())]).take(source[firsts])
        balises, telegrams = _once(balises, ["n_pig"]), _once(telegrams, ["n_pig", "payload"])
    return Design(
        form=", ".join(dict.fromkeys(part.form for part in parts)),
        groups=_numbered(groups, np.arange(len(groups))),
        balises=balises,
        telegrams=telegrams,
        features=pa.concat_tables(part.features for part in parts),
        notes=tuple(notes),
    )


def _merged(groups: pa.Table, parts: list[int], notes: list[str]) -> tuple[list[int], dict[int, dict[str, Any]]]:
    """For each row the row that stands for it, and the new content of those that stand for several."""
    identities = list(zip(groups["nid_c"].to_pylist(), groups["nid_bg"].to_pylist(), strict=True))
    spread = Counter(identity for identity, _ in set(zip(identities, parts, strict=True)))
    shared = [index for index, identity in enumerate(identities) if spread[identity] > 1]
    kept, merged = list(range(len(groups))), {}
    known: dict[tuple[int, int], list[tuple[int, SimpleNamespace, set[int]]]] = {}
    for index, row in zip(shared, groups.take(pa.array(shared, pa.int64())).to_pylist(), strict=True):
        group, others = SimpleNamespace(**row), known.setdefault(identities[index], [])
        for first, other, sources in others[:_MAX_COMPARED]:
            if parts[index] not in sources and places.agree(group, other, places.SAME_M):
                notes += _fill(vars(other), row)
                kept[index], merged[first] = first, vars(other)
                sources.add(parts[index])
                break
        else:
            others.append((index, group, {parts[index]}))
    return kept, merged


def _fill(group: dict[str, Any], other: dict[str, Any]) -> list[str]:
    """Adds what only the other says. Where the two contradict each other, it is not known."""
    differing = [key for key in _OF_THE_GROUP if None not in (group[key], other[key]) and group[key] != other[key]]
    group |= {key: value for key, value in other.items() if group[key] is None} | dict.fromkeys(differing)
    group["switchable"] = other["switchable"] or group["switchable"]
    return [
        f"{other['file']}: line {other['file_line']}: the {key} of group {other['nid_c']}/{other['nid_bg']} differs "
        f"from that in {group['file']}, and is left unknown"
        for key in differing
    ]


def _numbered(table: pa.Table, numbers: NDArray[Any]) -> pa.Table:
    return table.set_column(0, table.schema.field("group_number"), pa.array(numbers, pa.int32()))


def _once(table: pa.Table, within_group: list[str]) -> pa.Table:
    """Rows with one key become one, with the first known value of each column. A row without N_PIG has no key."""
    keys = ["group_number", *within_group]
    keyed = table["n_pig"].is_valid()
    others = [name for name in table.column_names if name not in keys]
    firsts = table.filter(keyed).group_by(keys, use_threads=False).aggregate([(name, "first") for name in others])
    columns = [firsts[name if name in keys else f"{name}_first"] for name in table.column_names]
    both = [pa.Table.from_arrays(columns, schema=table.schema), table.filter(table["n_pig"].is_null())]
    return pa.concat_tables(both).sort_by([("group_number", "ascending"), ("n_pig", "ascending")])
