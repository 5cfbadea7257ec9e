"""Reads a folder of TOML files into checked definitions."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from trackrecord.decoders.definitions import layouts
from trackrecord.decoders.definitions.editions import ISSUES, NEWEST_VERSION_OF_ISSUE, VERSIONS, select
from trackrecord.decoders.definitions.model import (
    FIRST_MESSAGE_FROM_TRAIN,
    Definition,
    DefinitionError,
    Definitions,
    Grammar,
    Layout,
    Variable,
)

_Entry = dict[str, Any]
_Types = Mapping[str, type | tuple[type, ...]]

_DESCRIPTION: _Types = {"title": str, "clause": str, "versions": str, "note": str}
_VARIABLE: _Types = {
    **_DESCRIPTION,
    **dict.fromkeys(("unit", "kind"), str),
    **dict.fromkeys(("resolution", "offset"), (int, float)),
    **dict.fromkeys(("signed", "scaled"), bool),
    **dict.fromkeys(("special", "values"), dict),
    **dict.fromkeys(("spare", "differs"), list),
    "bits": int,
}
_PACKET: _Types = {**_DESCRIPTION, "nid": int, "layout": str, "media": list, "header": str, "differs": list}
_KEYS: dict[str, _Types] = {
    "header": {**_DESCRIPTION, "name": str, "layout": str, "provisional": bool},
    "packet_list": {**_DESCRIPTION, "name": str, "packets": list},
    "packet": _PACKET,
    "train_packet": _PACKET,
    "radio": {**_PACKET, "required": list, "optional": list},
    "jru": {**_DESCRIPTION, "nid": int, "layout": str, "table": (int, str), "provisional": bool},
}
_CHOICES = {
    "kind": ("number", "bcd", "bitset", "text"),
    "media": ("balise", "loop", "rbc", "riu"),
    "header": ("short",),
    "name": ("balise", "loop", "radio_to_train", "radio_from_train", "jru", "common"),
}
# SUBSET-026 7.3.3.2 and 7.3.3.5
_PACKET_HEADERS = {"packet": "NID_PACKET\nQ_DIR\nL_PACKET", "train_packet": "NID_PACKET\nL_PACKET"}
_MOST_NAMED_VALUES = 4096


def load_language(folder: Path) -> Definitions:
    return _load(folder, VERSIONS, {version: {} for version in VERSIONS.values()})


def load_juridical(folder: Path, language: Definitions) -> Definitions:
    borrowed = {issue: language[version].variables for issue, version in NEWEST_VERSION_OF_ISSUE.items()}
    return _load(folder, ISSUES, borrowed)


def packet_header(kind: str, grammar: Grammar) -> Layout:
    """The fields that open an ordinary `packet` or `train_packet`."""
    return layouts.parse(_PACKET_HEADERS[kind], grammar.variables)


def radio_header(nid: int, grammar: Grammar) -> Layout:
    name = "radio_to_train" if nid < FIRST_MESSAGE_FROM_TRAIN else "radio_from_train"
    if name not in grammar.headers:
        raise ValueError(f"header {name} is not declared")
    return grammar.headers[name].body


@contextmanager
def _blame(place: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise DefinitionError(f"{place}: {error}") from None


def _load(folder: Path, known: Mapping[str, int], borrowed: Mapping[int, Mapping[str, Variable]]) -> Definitions:
    files = {f"{folder.name}/{path.name}": _read(path) for path in sorted(folder.glob("*.toml"))}
    grammars = {edition: Grammar(edition, dict(borrowed[edition])) for edition in known.values()}
    declared: dict[tuple[str, int], str] = {}
    for file, content in files.items():
        for name, entry in content.get("variable", {}).items():
            with _blame(f"{file}, variable {name}"):
                for edition, variable in _variables(name, entry, known).items():
                    if declared.setdefault((name, edition), file) != file:
                        raise ValueError(f"already declared in {declared[name, edition]}")
                    grammars[edition].variables[name] = variable
    for kind in _KEYS:
        for file, content in files.items():
            for entry in content.get(kind, ()):
                _declare(f"{file}, {kind} {entry.get('nid', entry.get('name', ''))}", kind, entry, known, grammars)
    return Definitions(grammars)


def _read(path: Path) -> _Entry:
    with _blame(f"{path.parent.name}/{path.name}"):
        content = tomllib.loads(path.read_text(encoding="utf-8"))
        _check(content, {"variable": dict, **dict.fromkeys(_KEYS, list)})
    return content


def _check(entry: object, types: _Types, required: str | None = None) -> None:
    if not isinstance(entry, dict):
        raise ValueError("expected a table of keys")
    if required and required not in entry:
        raise ValueError(f"`{required}` is missing")
    for key, value in entry.items():
        if key not in types:
            raise ValueError(f"unknown key `{key}`: expected one of {', '.join(types)}")
        if not isinstance(value, types[key]):
            raise ValueError(f"`{key}` cannot be a {type(value).__name__}")
        if key in _CHOICES and types[key] is not list and value not in _CHOICES[key]:
            raise ValueError(f"`{key}` must be one of {', '.join(_CHOICES[key])}")
    if not set(entry.get("media", ())) <= set(_CHOICES["media"]):
        raise ValueError(f"`media` must be among {', '.join(_CHOICES['media'])}")


def _variables(name: str, entry: _Entry, known: Mapping[str, int]) -> dict[int, Variable]:
    """The variable in each of its editions; editions that agree share one object."""
    _check(entry, _VARIABLE, "bits")
    by_edition = {}
    for variant, editions in _variants(entry, _VARIABLE, known):
        by_edition.update(dict.fromkeys(editions, _variable(name, variant)))
    return by_edition


def _variants(entry: _Entry, types: _Types, known: Mapping[str, int]) -> list[tuple[_Entry, tuple[int, ...]]]:
    """The entry with each combination of its `differs` applied, and the editions for which that holds."""
    changes = entry.get("differs", [])
    for change in changes:
        _check(change, types, "versions")
    spans = [select(change["versions"], known) for change in changes]
    groups: dict[tuple[int, ...], list[int]] = {}
    for edition in select(entry.get("versions"), known):
        groups.setdefault(tuple(index for index, span in enumerate(spans) if edition in span), []).append(edition)
    return [
        (entry | {key: value for index in applied for key, value in changes[index].items()}, tuple(editions))
        for applied, editions in groups.items()
    ]


def _variable(name: str, entry: _Entry) -> Variable:
    keys = {key: value for key, value in entry.items() if key not in ("versions", "differs")}
    bits = keys["bits"]
    if bits < 1:
        raise ValueError("`bits` must be at least 1")
    keys["unit"] = keys.get("unit") or None
    keys["spare"] = tuple(sorted(layouts.number_range(text, bits) for text in keys.get("spare", ())))
    keys["special"] = _named(keys.get("special", {}), bits)
    keys["values"] = _named(keys.get("values", {}), bits)
    variable = Variable(name, **keys)
    if variable.kind == "bitset" and not all(1 <= bit <= bits for bit in variable.values):
        raise ValueError(f"the bits of a bit set are numbered from 1 to {bits}")
    named = [*variable.special, *(() if variable.kind == "bitset" else variable.values)]
    if variable.spare and (both := [raw for raw in named if variable.is_spare(raw)]):
        raise ValueError(f"{both[0]} is both spare and named")
    return variable


def _named(names: Mapping[str, str], bits: int) -> dict[int, str]:
    named: dict[int, str] = {}
    for key, name in names.items():
        low, high = layouts.number_range(key, bits)
        if not isinstance(name, str) or high - low >= _MOST_NAMED_VALUES:
            raise ValueError(f"{key} must name at most {_MOST_NAMED_VALUES} values, with text")
        named.update(dict.fromkeys(range(low, high + 1), name))
    return named


def _declare(place: str, kind: str, entry: _Entry, known: Mapping[str, int], grammars: Mapping[int, Grammar]) -> None:
    with _blame(place):
        _check(entry, _KEYS[kind], "nid" if "nid" in _KEYS[kind] else "name")
        if not 0 <= entry.get("nid", 0) <= 255:
            raise ValueError("`nid` must be from 0 to 255")
        variants = _variants(entry, _KEYS[kind], known)
    labels = {edition: label for label, edition in known.items()}
    for variant, editions in variants:
        for edition in editions:
            grammar = grammars[edition]
            with _blame(f"{place} in {labels[edition]}"):
                if kind == "packet_list":
                    grammar.packet_lists[variant["name"]] = tuple(variant.get("packets", ()))
                else:
                    _add(_definition(kind, variant, editions, grammar), grammar)


def _definition(kind: str, entry: _Entry, editions: tuple[int, ...], grammar: Grammar) -> Definition:
    nid = entry.get("nid", 0)
    header: Layout = ()
    if kind == "radio":
        header = radio_header(nid, grammar)[: -1 if "header" in entry else None]
    elif kind in _PACKET_HEADERS:
        header = packet_header(kind, grammar)[: 1 if "header" in entry else None]
    return Definition(
        kind=kind,
        nid=nid,
        table=entry["name"] if kind == "header" else f"{kind}_{entry.get('table', nid)}",
        edition=grammar.edition,
        editions=editions,
        header=header,
        body=layouts.parse(entry.get("layout", ""), grammar.variables, header),
        media=tuple(entry.get("media", ())),
        required=tuple(tuple(choice) for choice in entry.get("required", ())),
        optional=tuple(sorted(_packets(entry.get("optional", ()), grammar))),
        **{key: entry[key] for key in ("title", "clause", "provisional", "note") if key in entry},
    )


def _packets(items: Iterable[int | str], grammar: Grammar) -> Iterator[int]:
    for item in items:
        if isinstance(item, int):
            yield item
        elif item in grammar.packet_lists:
            yield from grammar.packet_lists[item]
        else:
            raise ValueError(f"packet_list {item} is not declared")


def _add(definition: Definition, grammar: Grammar) -> None:
    if definition.kind == "jru":
        grammar.jru.setdefault(definition.nid, []).append(definition)
        return
    if definition.carries:
        raise ValueError("only a juridical message can carry another")
    if definition.kind == "header":
        kept = grammar.headers.setdefault(definition.table, definition)
    else:
        kept = grammar.of_kind(definition.kind).setdefault(definition.nid, definition)
    if kept is not definition:
        raise ValueError("declared twice")
