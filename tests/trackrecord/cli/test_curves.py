import csv
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import trackrecord
from tests.trackrecord.calling import HOSTILE, call, is_harmless, refusal
from tests.trackrecord.curve_cases import GAMMA, GONE, LAMBDA, answered, changed

BY_HAND = {"ebd_m": 4800, "ebi_m": 4760, "sbi2_m": 4700, "warning_m": 4660, "permitted_m": 4620, "indication_m": 4440}
EVERY_SPEED = changed(GAMMA, {"state": GONE})


def curves(*cases, options=("--json",)):
    text = "\n".join(case if isinstance(case, str) else json.dumps(case) for case in cases)
    return call("curves", *options, "--file", "-", input=text)


def lines(result):
    return [json.loads(line, parse_constant=pytest.fail) for line in result.stdout.splitlines()]


def differences(expected, found, tolerance):
    for name, value in expected.items():
        if isinstance(value, list):
            for pair in zip(value, found[name], strict=True):
                yield from differences(*pair, tolerance)
        elif not abs(found[name] - value) <= tolerance.get(name.rpartition("_")[2], 0):
            yield name, value, found[name]


def test_every_outside_case_holds_within_its_tolerance(shared):
    path = shared / "braking" / "curves.jsonl"
    cases, result = list(map(json.loads, path.read_text().splitlines())), call("curves", "--json", "--file", path)
    assert (result.exit_code, result.stderr) == (0, "") and len(cases) >= 368
    assert [line["id"] for line in lines(result)] == [case["id"] for case in cases]
    wrong = [
        (case["id"], *difference)
        for case, line in zip(cases, lines(result), strict=True)
        for difference in differences(case["expected"], line, case["tolerance"])
    ]
    assert wrong == []


@pytest.mark.parametrize(
    "data",
    [
        json.dumps(GAMMA | {"expected": {"ebd_m": 1}, "tolerance": 0, "source": "", "scenario": ""}).encode(),
        json.dumps(GAMMA, indent=2).encode(),
        json.dumps([GAMMA], indent="\t").encode(),
        f"\n{json.dumps(GAMMA, indent=1)}\n\n".replace("\n", "\r\n").encode("utf-16"),
        json.dumps(GAMMA).encode("utf-8-sig"),
        json.dumps(GAMMA).replace("SvL", " SVL").encode(),
    ],
    ids=["line", "spread", "list", "windows", "mark", "capitals"],
)
def test_a_case_is_read_however_it_is_saved(data):
    assert lines(call("curves", "--json", "--file", "-", input=data)) == [{"id": "gamma"} | BY_HAND]


@pytest.mark.parametrize(
    ("case", "path", "value", "said"),
    [
        (GAMMA, "train.length_m", True, "train.length_m: must be a number, not true"),
        (GAMMA, "train.length_m", "200", 'train.length_m: must be a number, not the text "200"'),
        (GAMMA, "train.length_m", float("nan"), "train.length_m: must be from 1 to 4095, not NaN"),
        (GAMMA, "train.length_m", 10**400, "train.length_m: must be from 1 to 4095"),
        (GAMMA, "train.length_m", GONE, "train.length_m: is missing"),
        (GAMMA, "train.lenght_m", 1, "train.lenght_m: is not a known key here. Did you mean 'length_m'?"),
        (GAMMA, "train.service_brake_interface", 1, "must be true or false, not 1"),
        (GAMMA, "train.emergency_brake.1.from_kmh", 0, "train.emergency_brake[1].from_kmh: must be above the 0"),
        (GAMMA, "train.service_brake.0.from_kmh", 5, "must be 0 in the first step"),
        (GAMMA, "train.emergency_brake.0.kdry", [1, 1], "kdry: must have 10 entries, not 2"),
        (GAMMA, "train.emergency_brake.0.kdry", [1] * 10, "national_values.m_nvebcl: is missing"),
        (GAMMA, "train.brake_percentage", 100, "train.brake_percentage: is for a lambda train"),
        (GAMMA, "national_values.m_nvavadh", GONE, "national_values.m_nvavadh: is missing"),
        (GAMMA, "reduced_adhesion", [{"from_m": 1, "to_m": 2}], "national_values.a_nvmaxredadh_ms2: is missing"),
        (GAMMA, "reduced_adhesion", [{"from_m": 2, "to_m": 1}], "reduced_adhesion[0].to_m: must lie beyond"),
        (GAMMA, "gradients", [], "gradients: must have 1 to 64 entries"),
        (GAMMA, "target.speed_kmh", 40, "target.speed_kmh: must be 0 at an SvL"),
        (GAMMA, "state.v_ura_kmh", GONE, "state.v_ura_kmh: is missing"),
        (GAMMA, "state", GONE, "state: is missing"),
        (GAMMA, "srs_version", GONE, "srs_version: is missing"),
        (GAMMA, "mrsp_kmh", 100, 'kind: is missing. mrsp_kmh belongs to the kind "ceiling"'),
        (LAMBDA, "train.brake_percentage", 251, "must be from 30 to 250"),
        (LAMBDA, "train.max_speed_kmh", 205, "train.max_speed_kmh: must be at most 200"),
        (LAMBDA, "train.length_m", 901, "train.length_m: must be at most 900"),
        (LAMBDA, "train.brake_position", "freight_G", "national_values.kv_int_freight: is missing"),
        (LAMBDA, "national_values.a_nvp23_ms2", GONE, "national_values.a_nvp23_ms2: is missing"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_wrong_input_is_named_and_the_other_lines_are_done(case, path, value, said):
    result = curves(GAMMA, changed(case, {path: value}), GAMMA)
    before, wrong, after = lines(result)
    assert result.exit_code == 3 and before == after == {"id": "gamma"} | BY_HAND
    assert wrong["id"] == case["id"] and said in wrong["error"]
    assert result.stderr == f"standard input:2: {wrong['error']}\n"


def test_each_line_that_is_no_case_gets_its_answer():
    twice = json.dumps(GAMMA).replace('"length_m": 200', '"length_m": 200, "length_m": 300')
    result = curves(json.dumps(GAMMA)[:50], "[1, 2]", "", "[" * 5000, twice, '{"id": NaN}', GAMMA)
    found = [(line["id"], line.get("line"), line.get("error", "")[:14]) for line in lines(result)]
    assert found == [
        ("gamma", 1, "not valid JSON"),
        (None, 2, "must be keys a"),
        (None, 4, "not valid JSON"),
        ("gamma", 5, "train.length_m"),
        (None, 6, "id: must be te"),
        ("gamma", None, ""),
    ]


@pytest.mark.parametrize("written", ['"deceleration_ms2": 8', '"deceleration_ms2" 0.8', '"deceleration": 0.8'])
@pytest.mark.parametrize("whole", [GAMMA, [LAMBDA, GAMMA]], ids=["alone", "listed"])
def test_a_mistake_in_a_spread_case_is_named_with_its_own_line(written, whole):
    text = json.dumps(whole, indent=2).replace('"deceleration_ms2": 0.8', written)
    line = text.count("\n", 0, text.index(written)) + 1
    assert re.fullmatch(f"standard input:{line}: .*\n", curves(text).stderr)


def test_a_comment_above_a_spread_case_is_one_mistake():
    (line,) = lines(curves("// signal 12", json.dumps(GAMMA, indent=2)))
    assert line["line"] == 1 and "no comments" in line["error"]


def test_python_gets_the_same():
    found = trackrecord.curves(GAMMA)
    assert found.pop("notes") == [] and found == pytest.approx({"id": "gamma"} | BY_HAND)
    assert len(trackrecord.curves(EVERY_SPEED)["rows"]) == 16
    with pytest.raises(trackrecord.UsageError, match="target: is missing"):
        trackrecord.curves(changed(GAMMA, {"target": GONE}))


def test_default_values_are_taken_on_request_and_named():
    found = answered(changed(LAMBDA, {"national_values": {"defaults": True, "kt_int": 1.1}}))
    assert found.values == answered(LAMBDA).values
    assert found.notes[0].endswith("A.3.2: q_nvsbtsmperm, q_nvinhsmicperm, kv_int_passenger, kr_int.")


def test_the_confidence_level_chooses_kdry():
    changes = {"train.emergency_brake.0.kdry": [1, 1, 1, 0.5, 1, 1, 1, 1, 1, 0.2], "national_values.m_nvebcl": 3}
    assert answered(changed(GAMMA, changes)).values["ebd_m"] == pytest.approx(4600)


def test_a_fall_that_the_brakes_cannot_hold_gives_null(tmp_path):
    falling = changed(GAMMA, {"gradients.0.permille": -150})
    result = curves(falling, options=("--json", "-o", tmp_path / "page.html"))
    (line,) = lines(result)
    assert result.exit_code == 0 and {line[name] for name in BY_HAND} == {None} and "cannot hold" in line["notes"][0]
    assert "cannot hold" in (tmp_path / "page.html").read_text()


def test_without_a_state_the_table_has_every_speed():
    case = changed(
        EVERY_SPEED, {"train.max_speed_kmh": 125, "target": {"kind": "LOA", "location_m": 5000, "speed_kmh": 80}}
    )
    heading, names, _, *rows, note = curves(case, options=()).stdout.splitlines()
    assert heading.startswith("gamma: LOA of 80 km/h at 5000 m") and names.split() == ["speed_kmh", *BY_HAND]
    assert [float(row.split()[0]) for row in rows] == [90, 100, 110, 120, 125] and "SUBSET-041" in note


def test_csv_holds_every_kind_in_one_table():
    ceiling = {"id": HOSTILE, "kind": "ceiling", "mrsp_kmh": 100}
    result = curves(GAMMA, ceiling, {"kind": "ceiling"}, options=("--format", "csv"))
    limits, margins, wrong = csv.DictReader(io.StringIO(result.stdout))
    assert (limits["ebi_m"], margins["ebi_kmh"], wrong["error"]) == ("4760.0", "107.5", "mrsp_kmh: is missing.")
    assert margins["id"].startswith("'=")


def test_written_text_stays_text(tmp_path):
    result = curves(EVERY_SPEED | {"id": HOSTILE}, {HOSTILE: 1}, options=("-o", tmp_path / "page.html"))
    page = (tmp_path / "page.html").read_text()
    assert is_harmless(result.stdout) and is_harmless(result.stderr)
    assert "<img src=x" not in page and "&lt;img src=x" in page and '"name":"EBD"' in page


def test_wrong_calls(tmp_path):
    cases = tmp_path / "cases"
    assert "cannot be read" in refusal("curves", "--file", cases)
    cases.write_text("\n")
    assert "holds no case" in refusal("curves", "--file", cases)
    assert "holds the cases" in refusal("curves", "--file", cases, "-o", cases)
    assert "--format" in refusal("curves", "--file", cases, "-o", tmp_path / "limits.csv")


def test_help_and_the_configuration_need_no_numba():
    code = "import sys, trackrecord.cli.commands.curves, trackrecord.onboard.supervision.inputs.stated"
    code += "; print({'numpy', 'numba'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"


def test_the_manual_shows_what_its_example_gives():
    manual = (Path(__file__).parents[3] / "docs/curves.md").read_text()
    case, shown = (re.search(f"```{kind}\n(.*?)```", manual, re.DOTALL)[1] for kind in ("json", "text"))
    assert set(shown.splitlines()) - {"..."} <= set(curves(case, options=()).stdout.splitlines())
