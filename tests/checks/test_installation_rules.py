"""The installation rules, on one constructed design in which each case has its own edge and NID_BG."""

import pytest

from trackrecord.checks import catalogue, config, design_tables, runner
from trackrecord.decoders.files.design import model
from trackrecord.decoders.language import encoder

RULES = [rule for rule in catalogue.built_in().values() if rule.scope == "design"]
IDENTITY, SPACING = "group-identity-reused", "balise-spacing-out-of-range"
STOP, DETECTION = "switchable-balise-before-stopping-point", "switchable-balise-near-train-detection"
CURVE, LENGTH = "balise-in-narrow-curve", "long-telegram-at-high-speed"
AUTHORITY = encoder.packet(12, q_dir=1)


def group(at=(100, 103), *, switchable=False, reduced=None, sends=None, bits=100, gaps=(), **columns):
    balises = [
        {"n_pig": n_pig, "edge_m": metres, "switchable": switchable, "reduced_size": reduced}
        for n_pig, metres in enumerate(at)
    ]
    for balise, gap in zip(balises[1:], gaps, strict=False):
        balise["gap_m"] = gap
    columns = {"edge_m": next(iter(at), None), "edge_direction": "up", "balises": len(at) or None} | columns
    return "group", columns, balises, sends, bits


def unplaced(**columns):
    return group((), edge=None, **columns)


def feature(kind, at, until=None, value=None, way=None):
    return "feature", {"kind": kind, "edge_m": at, "until_m": until, "value": value, "edge_direction": way}


def speed(kmh):
    return feature("speed", 0, 1000, kmh)


def curves(horizontal, vertical=0):
    return feature("horizontal curve", 0, 1000, horizontal), feature("vertical curve", 0, 1000, vertical)


def signal(at=(100,), sends=(AUTHORITY,), **columns):
    return group(at, switchable=True, sends=sends, **columns), feature("signal", 105, way="up")


DOWNWARDS = (
    group((100,), switchable=True, sends=[AUTHORITY], edge_direction="down"),
    feature("signal", 95, way="down"),
)
CASES = {
    IDENTITY: {
        "linked in two places": ("error", group(linked=True), group((900, 903), linked=True)),
        "one of them linked": ("error", unplaced(kilometre=1, linked=True), unplaced(kilometre=2, linked=False)),
        "linked by its telegram": ("error", group(sends=[]), group((900, 903))),
        "not said to be unlinked": ("warning", unplaced(kilometre=1, track="1"), unplaced(kilometre=1, track="2")),
        "unlinked groups may share": ("passes", group(linked=False), group((900, 903), linked=False)),
        "once": ("passes", unplaced()),
        "listed twice": ("unknown", group(linked=True), group(linked=True)),
        "without places": ("unknown", unplaced(linked=True), unplaced(linked=True)),
        "one place on two lines": (
            "unknown",
            *(unplaced(line=line, kilometre=km, latitude=52, longitude=5) for line, km in (("A", 1), ("B", 100))),
        ),
    },
    SPACING: {
        "over 12 m": ("error", group((100, 112.2))),
        "over 12 m by the stated gap": ("error", group((100, None), gaps=[13])),
        "12 m": ("passes", group((112, 100))),
        "under the least at any speed": ("error", group((100, 102.2))),
        "standard size": ("error", group((100, 102.4), reduced=False)),
        "reduced size": ("passes", group((100, 102.3), reduced=True), speed(180)),
        "of unknown size": ("unknown", group((100, 102.4)), speed(160)),
        "above 180 km/h": ("error", group((100, 102.8)), speed(185)),
        "3 m at 300 km/h": ("passes", group(), speed(300)),
        "above 300 km/h": ("error", group(), feature("speed", 500, value=320, way="down")),
        "before the speed applies": ("unknown", group(), feature("speed", 500, value=320, way="up")),
        "after a lower speed applies": (
            "passes",
            group(),
            *(feature("speed", at, value=kmh, way="up") for at, kmh in ((0, 320), (50, 200))),
        ),
        "the next group": ("error", group((100,)), group((101,), nid_c=301)),
        "all at one point": ("unknown", group((100, 100))),
        "kilometres only": ("unknown", unplaced(kilometre=1)),
    },
    STOP: {
        "too far back": ("warning", *signal(), feature("stopping point", 100.8)),
        "downwards": ("warning", *DOWNWARDS, feature("stopping point", 99)),
        "at the limit": ("passes", *signal(), feature("stopping point", 100.7)),
        "beyond it": ("passes", *signal(), feature("stopping point", 95)),
        "a stop for the other direction": ("unknown", *signal(), feature("stopping point", 103, way="down")),
        "the level is unknown": ("unknown", *signal(sends=None), feature("stopping point", 103)),
        "far from the signal": ("unknown", *signal((10,)), feature("stopping point", 103)),
        "not level 1": ("exempt", *signal(sends=[]), feature("stopping point", 103)),
        "infill": ("exempt", *signal(sends=[encoder.packet(136, q_dir=1), AUTHORITY]), feature("stopping point", 103)),
        "fixed": ("exempt", group(sends=[AUTHORITY]), feature("signal", 105, way="up"), feature("stopping point", 104)),
    },
    DETECTION: {
        "too near": ("warning", *signal(), feature("train detection", 113.7)),
        "the last balise counts": ("warning", *signal((100, 103)), feature("train detection", 115)),
        "downwards": ("warning", *DOWNWARDS, feature("train detection", 90)),
        "at the limit": ("passes", *signal(), feature("train detection", 113.8), feature("train detection", 99)),
        "no detection": ("unknown", *signal()),
        "the level is unknown": ("unknown", *signal(sends=None), feature("train detection", 106)),
        "not level 1": ("exempt", *signal(sends=[]), feature("train detection", 106)),
    },
    CURVE: {
        "too fast under 300 m": ("error", group(), *curves(-299), speed(105)),
        "too fast under 260 m": ("error", group(), *curves(259), speed(90)),
        "beyond the table": ("error", group(), *curves(179)),
        "vertical": ("error", group(), feature("vertical curve", 102, 200, 1000)),
        "both": ("error", group(), *curves(280, 2900)),
        "slow enough": ("info", group(), *curves(260), speed(100)),
        "a restricted height": ("info", group(), *curves(300, 1100)),
        "wide": ("passes", group(), *curves(300, 9000)),
        "straight": ("passes", group(), *curves(0)),
        "beside a curve": ("passes", group((2000,)), *curves(150, 900)),
        "no radii": ("unknown", group()),
    },
    LENGTH: {
        "long": ("error", group(reduced=True, sends=[], bits=211), speed(320)),
        "short": ("passes", group(sends=[], bits=210)),
        "standard size": ("passes", group(reduced=False, sends=[], bits=800), speed(320)),
        "300 km/h": ("passes", group(reduced=True, sends=[], bits=800), speed(300)),
        "of unknown size": ("unknown", group(sends=[], bits=800), speed(320)),
    },
}
NUMBERS = {key: number for number, key in enumerate((rule, name) for rule in CASES for name in CASES[rule])}


def design():
    groups, balises, telegrams, features = [], [], [], []
    for (rule, name), nid_bg in NUMBERS.items():
        origin = {"edge": str(nid_bg), "file": "design.xml", "file_line": nid_bg}
        for kind, columns, *rest in CASES[rule][name][1:]:
            if kind == "feature":
                features.append(origin | columns)
                continue
            its_balises, sends, bits = rest
            identity = origin | {"group_number": len(groups), "nid_c": columns.get("nid_c", 300), "nid_bg": nid_bg}
            groups.append(identity | columns)
            balises += [identity | each for each in its_balises]
            for n_pig in range(len(its_balises)) if sends is not None else ():
                payload = encoder.telegram(version="2.0", packets=sends, nid_c=300, nid_bg=nid_bg, q_link=1)
                telegrams.append(identity | {"n_pig": n_pig, "payload": payload, "bits": bits})
    schemas = model.GROUPS, model.BALISES, model.TELEGRAMS, model.FEATURES
    return model.Design("IMX", *map(model.table_of, schemas, (groups, balises, telegrams, features)))


@pytest.fixture(scope="module")
def connection():
    with design_tables.opened(design()) as connection:
        yield connection


@pytest.fixture(scope="module")
def verdicts(connection):
    """The worst for each rule and NID_BG."""
    found = {}
    for rule in RULES:
        rows = connection.execute(f"SELECT nid_bg, failed FROM ({rule.query}\n) ORDER BY failed NULLS LAST").fetchall()
        found |= {(rule.id, nid_bg): "passes" if failed is False else "unknown" for nid_bg, failed in rows}
    findings = runner.judge(connection, RULES).findings.to_pylist()
    assert [each for each in findings if each["summary"] == catalogue.built_in()[each["rule"]].title] == []
    return found | {(each["rule"], each["nid_bg"]): each["severity"] for each in findings}


@pytest.mark.parametrize(("rule", "name"), NUMBERS)
def test_the_verdict(verdicts, rule, name):
    assert verdicts.get((rule, NUMBERS[rule, name]), "exempt") == CASES[rule][name][0]


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.id)
def test_every_rule_has_a_case_of_each_kind_and_names_its_facts(rule):
    assert {rule.severity, "passes", "unknown"} <= {verdict for verdict, *_ in CASES[rule.id].values()}
    assert rule.facts


def test_the_level_can_be_stated_for_a_design_without_telegrams(connection, tmp_path):
    (tmp_path / "t.toml").write_text(f'[rules]\nselect = ["{STOP}"]\n{STOP}.limits.assume_level_1 = true')
    failed = runner.judge(connection, config.load(tmp_path / "t.toml").rules).findings["nid_bg"].to_pylist()
    assert NUMBERS[STOP, "the level is unknown"] in failed
    assert NUMBERS[STOP, "not level 1"] not in failed
