"""`[[design_profile]]`: how to read a design table whose columns, units or words are not the plain ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from trackrecord.decoders.errors import UsageError, nearest
from trackrecord.decoders.files import path_patterns
from trackrecord.decoders.files.logs.names import IDENTITY_BITS
from trackrecord.decoders.files.logs.profile import is_code_page

WHERE = "a [[design_profile]] of trackrecord.toml"
COLUMNS = (
    *("nid_c", "nid_bg", "line", "kilometre", "track", "nominal_direction", "edge", "edge_m", "edge_direction"),
    *("latitude", "longitude", "balises", "switchable", "linked", "n_pig", "reduced_size", "telegram"),
)
_LISTS = ("files", "sheet", "up", "down", "direction_lines")
_CHOICES = {"kilometre_unit": ("km", "m"), "decimal_mark": (".", ",")}


class ProfileError(UsageError):
    def __init__(self, problem: str, *key: str) -> None:
        super().__init__(f"design_profile: {problem}")
        self.key = key


@dataclass(frozen=True)
class DesignProfile:
    """Settings for the tables whose names match `files`, or for all that have its columns when that is empty."""

    files: tuple[str, ...] = ()
    sheet: tuple[str, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()
    """Pairs of a plain name and the table's own."""
    kilometre_unit: str | None = None
    decimal_mark: str | None = None
    up: tuple[str, ...] = ()
    down: tuple[str, ...] = ()
    direction_lines: tuple[str, ...] = ()
    """The lines on which `up` and `down` hold; empty for all."""
    nid_c: int | None = None
    encoding: str | None = None

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "DesignProfile":
        """Raises ProfileError with the key that is wrong."""
        profile = cls(**{key: _value(key, value) for key, value in table.items()})
        if "kilometre" in dict(profile.columns) and profile.kilometre_unit is None:
            raise ProfileError('say what the kilometre\'s column holds: kilometre_unit = "km" or "m".', "columns")
        if both := {word.casefold() for word in profile.up} & {word.casefold() for word in profile.down}:
            raise ProfileError(f"{min(both)!r} is in both up and down.", "down")
        return profile


def matching(profiles: Iterable[DesignProfile], name: str) -> list[DesignProfile]:
    """The profiles that name this file, or else those that name none, in their written order."""
    profiles = list(profiles)
    named = [each for each in profiles if any(path_patterns.matches(name, glob) for glob in each.files)]
    return named or [each for each in profiles if not each.files]


def _value(key: str, value: object) -> Any:
    if key in _LISTS:
        words = value if isinstance(value, list) else [value]
        if not all(isinstance(word, str) and word.strip() for word in words):
            raise ProfileError(f"{key} must be text in quotes, or a list of such, not {value!r}.", key)
        return tuple(str(word).strip() for word in words)
    if key == "columns":
        return _columns(value)
    if key in _CHOICES:
        if value not in _CHOICES[key]:
            raise ProfileError('{} must be "{}" or "{}", not {!r}.'.format(key, *_CHOICES[key], value), key)
    elif key == "nid_c":
        if type(value) is not int or not 0 <= value < 1 << IDENTITY_BITS[key]:
            largest = (1 << IDENTITY_BITS[key]) - 1
            raise ProfileError(f"nid_c must be a whole number from 0 to {largest}, not {value!r}.", key)
    elif key == "encoding":
        if not isinstance(value, str) or not is_code_page(value):
            raise ProfileError(f'encoding must be a code page such as "cp1250", not {value!r}.', key)
    else:
        raise ProfileError(f"unknown key {key!r}. {nearest(key, (each.name for each in fields(DesignProfile)))}", key)
    return value


def _columns(table: object) -> tuple[tuple[str, str], ...]:
    if not isinstance(table, Mapping):
        raise ProfileError('columns must be a table such as { kilometre = "Km", line = "Lint" }.', "columns")
    for plain, title in table.items():
        if plain not in COLUMNS:
            raise ProfileError(f"unknown column {plain!r}. {nearest(plain, COLUMNS)}", "columns", plain)
        if not isinstance(title, str) or not any(map(str.isalnum, title)):
            raise ProfileError(f"columns.{plain} must be a column's name in quotes, not {title!r}.", "columns", plain)
    return tuple(table.items())
