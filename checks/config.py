"""trackrecord.toml: which rules run and with what limits, waivers, and how to read the input."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trackrecord.checks import catalogue, given, waivers
from trackrecord.checks.catalogue import SEVERITIES, Rule
from trackrecord.checks.mistakes import Key, TomlFile, mistake
from trackrecord.checks.waivers import Waiver
from trackrecord.decoders.definitions.editions import ISSUES, VERSIONS
from trackrecord.decoders.errors import TrackrecordError, UsageError, nearest
from trackrecord.onboard.supervision.inputs.parameters import Given

if TYPE_CHECKING:
    from trackrecord.decoders.files.design.profile import DesignProfile
    from trackrecord.decoders.files.logs.profile import LogProfile

_KEYS = (
    *("system_version", "exclude", "recorder", "rules", "waiver", "rbc_profile", "quality"),
    *("train", "national_values", "design_profile"),
)
_RULES_KEYS = ("select", "ignore", "folder")
_LARGEST_FILE = 4 << 20


@dataclass(frozen=True)
class Config:
    rules: tuple[Rule, ...]
    """The selected rules, the user's own among them, with the configured severities and limits."""
    switched_off: tuple[Rule, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    profiles: tuple["LogProfile", ...] = ()
    system_version: str | None = None
    exclude: tuple[str, ...] = ()
    issues: Mapping[int, int] = field(default_factory=dict)
    """The SUBSET-027 issue of each engine's recorder, where it is named."""
    given: Given = field(default_factory=Given)
    """Train data and national values for the replay of supervision."""
    quality: Mapping[str, Any] = field(default_factory=dict)
    file: TomlFile | None = None
    """Lets the reader of `quality` name the line of a mistake."""
    design_profiles: tuple["DesignProfile", ...] = ()


def load(path: Path | str | None = None) -> Config:
    """Read the configuration, or give the defaults. Any mistake is a UsageError that names its file and line."""
    if path is None:
        return Config(tuple(catalogue.built_in().values()))
    file = TomlFile(Path(path), read_text(Path(path)))
    top = file.parse()
    file.refuse_unknown((), top, _KEYS)

    table = file.table(("rules",), top.get("rules", {}))
    rules = catalogue.built_in() | _own_rules(file, table)
    file.refuse_unknown(("rules",), table, [*_RULES_KEYS, *rules], "key or rule")
    rules |= {name: _adjusted(file, rules[name], table[name]) for name in table if name not in _RULES_KEYS}
    selected = _named(file, "select", table, rules) if "select" in table else set(rules)
    selected -= _named(file, "ignore", table, rules)

    config = Config(
        rules=tuple(rule for rule in rules.values() if rule.id in selected),
        switched_off=tuple(rule for rule in rules.values() if rule.id not in selected),
        waivers=tuple(waivers.parse(file, key, entry, rules) for key, entry in _entries(file, top, "waiver")),
        profiles=tuple(_profile(file, key, entry) for key, entry in _entries(file, top, "rbc_profile")),
        system_version=_system_version(file, top.get("system_version")),
        exclude=_exclude(file, top.get("exclude", [])),
        issues=_issues(file, top),
        given=given.parse(file, _entries(file, top, "train"), _entries(file, top, "national_values")),
        quality=file.table(("quality",), top.get("quality", {})),
        file=file,
        design_profiles=tuple(_design_profile(file, *each) for each in _entries(file, top, "design_profile")),
    )
    _bind(file, config.rules)
    return config


def read_text(path: Path) -> str:
    """A configuration or rule file, in whichever encoding an editor saved it."""
    from trackrecord.decoders.files.text import decode_text

    try:
        with path.open("rb") as stream:
            data = stream.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise UsageError(f"{path}: cannot be read: {error.strerror}.") from error
    if len(data) > _LARGEST_FILE:
        raise UsageError(f"{path}: over {_LARGEST_FILE >> 20} MB, which is no configuration or rule.")
    try:
        text = decode_text(data, str(path))
    except (TrackrecordError, ValueError) as error:
        raise UsageError(str(error)) from error
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _entries(file: TomlFile, top: Mapping[str, Any], name: str) -> list[tuple[Key, dict[str, Any]]]:
    entries = top.get(name, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise file.mistake((name,), f"write each {name} under its own [[{name}]], with double brackets.")
    return [((name, index), entry) for index, entry in enumerate(entries)]


def _own_rules(file: TomlFile, table: Mapping[str, Any]) -> dict[str, Rule]:
    if "folder" not in table:
        return {}
    key = ("rules", "folder")
    folder = file.path.parent / file.words(key, table["folder"])
    if not folder.is_dir():
        raise file.mistake(key, f"there is no folder {folder}. A relative path starts at this file's folder.")
    rules: dict[str, Rule] = {}
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if hidden or path.suffix.lower() != ".sql" or path.is_dir():
            continue
        rule = catalogue.parse(path, read_text(path))
        if rule.id in rules or rule.id in catalogue.built_in() or rule.id in _RULES_KEYS:
            owner = rules[rule.id].path if rule.id in rules else "trackrecord"
            raise mistake(path, 1, f"the id '{rule.id}' is taken by {owner}. Choose another.")
        rules[rule.id] = rule
    known = {*rules, *catalogue.built_in()}
    for rule in rules.values():
        for other in sorted(set(rule.yields_to) - known):
            raise mistake(rule.path, 1, f"yields_to names the unknown rule '{other}'. {nearest(other, known)}")
    return rules


def _named(file: TomlFile, name: str, table: Mapping[str, Any], rules: Mapping[str, Rule]) -> set[str]:
    """The ids that a list of rule ids, topics and scopes stands for."""
    key, words = ("rules", name), table.get(name, [])
    if not isinstance(words, list) or not all(isinstance(word, str) for word in words):
        raise file.mistake(key, f'{name} must be a list of rule ids, topics or scopes, such as ["packet-repeated"].')
    known = {word for rule in rules.values() for word in (rule.id, rule.topic, rule.scope)}
    for word in words:
        if word not in known:
            raise file.mistake(key, f"unknown rule, topic or scope '{word}'. {nearest(word, known)}")
    return {rule.id for rule in rules.values() if {rule.id, rule.topic, rule.scope} & set(words)}


def _adjusted(file: TomlFile, rule: Rule, value: object) -> Rule:
    key = ("rules", rule.id)
    table = file.table(key, value)
    if misplaced := sorted(table.keys() & rule.limits.keys() - {"severity", "limits"}):
        raise file.mistake((*key, misplaced[0]), f"{misplaced[0]} is a limit: write limits.{misplaced[0]}.")
    file.refuse_unknown(key, table, ["severity", "limits"])
    if "severity" in table:
        rule = replace(rule, severity=file.choice((*key, "severity"), table["severity"], SEVERITIES), regraded=True)
    limits = file.table((*key, "limits"), table.get("limits", {}))
    file.refuse_unknown((*key, "limits"), limits, rule.limits, "limit")
    for name, limit in limits.items():
        try:
            catalogue.sql_value(limit)
        except ValueError as error:
            raise file.mistake((*key, "limits", name), f"the limit {name} {error}.") from error
        if not _alike(limit, rule.limits[name]):
            default = catalogue.toml_value(rule.limits[name])
            raise file.mistake((*key, "limits", name), f"{name} must be of the same kind as its default, {default}.")
    return replace(rule, limits={**rule.limits, **limits})


def _alike(value: Any, default: Any) -> bool:
    if isinstance(default, list):
        return isinstance(value, list) and (not default or all(_alike(item, default[0]) for item in value))
    if isinstance(default, dict):
        same_keys = isinstance(value, dict) and value.keys() == default.keys()
        return same_keys and all(_alike(value[name], default[name]) for name in default)
    return type(value) is type(default) or {type(value), type(default)} == {int, float}


def _profile(file: TomlFile, key: Key, table: dict[str, Any]) -> "LogProfile":
    from trackrecord.decoders.files.logs.profile import LogProfile

    try:
        return LogProfile.from_table(table)
    except UsageError as error:
        # The error names the key, and the key that it names first is the one at fault.
        named = sorted((str(error).find(name), -len(name), name) for name in table if name in str(error))
        raise file.mistake((*key, named[0][2]) if named else key, str(error)) from error


def _design_profile(file: TomlFile, key: Key, table: dict[str, Any]) -> "DesignProfile":
    from trackrecord.decoders.files.design.profile import DesignProfile, ProfileError

    try:
        return DesignProfile.from_table(table)
    except ProfileError as error:
        raise file.mistake((*key, *error.key), str(error)) from error


def _system_version(file: TomlFile, value: object) -> str | None:
    if value is None:
        return None
    text = str(value) if isinstance(value, float) else value
    return file.choice(("system_version",), text, VERSIONS)


def _exclude(file: TomlFile, value: object) -> tuple[str, ...]:
    patterns = [value] if isinstance(value, str) else value
    if not isinstance(patterns, list) or not all(isinstance(each, str) and each for each in patterns):
        raise file.mistake(("exclude",), 'exclude must be a list of patterns, such as ["*.txt", "manuals"].')
    return tuple(patterns)


def _issues(file: TomlFile, top: Mapping[str, Any]) -> dict[int, int]:
    issues: dict[int, int] = {}
    for key, entry in _entries(file, top, "recorder"):
        file.refuse_unknown(key, entry, ["nid_engine", "issue"])
        engines = entry.get("nid_engine")
        engines = engines if isinstance(engines, list) else [engines]
        if not all(type(engine) is int and 0 <= engine < 1 << 24 for engine in engines):
            raise file.mistake(
                (*key, "nid_engine"), "nid_engine must be a number from 0 to 16777215, or a list of them."
            )
        issue = ISSUES[file.choice((*key, "issue"), entry.get("issue"), ISSUES)]
        for engine in engines:
            if issues.setdefault(engine, issue) != issue:
                raise file.mistake(
                    (*key, "nid_engine"), f"an earlier [[recorder]] gives engine {engine} another issue."
                )
    return issues


def _bind(file: TomlFile, rules: tuple[Rule, ...]) -> None:
    untried = [rule for rule in rules if not rule.built_in or rule.limits != catalogue.built_in()[rule.id].limits]
    if not untried:
        return
    from trackrecord.checks import binding

    try:
        binding.bind(untried)
    except binding.BindingError as error:
        if error.rule.built_in:
            raise file.mistake(("rules", error.rule.id), f"{error.rule.id} cannot use these limits: {error}") from error
        raise mistake(error.rule.path, error.line, str(error)) from error
