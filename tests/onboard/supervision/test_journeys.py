"""The replay of speed and distance supervision, against journeys written from SUBSET-026 3.6.0 alone."""

from collections import defaultdict
from datetime import timedelta

import pytest

from tests.onboard.supervision import cause_journeys, limit_journeys, recorder_journeys, rule_journeys
from tests.onboard.supervision.driving import RULES, Journeys
from trackrecord.checks import catalogue, runner
from trackrecord.sql import state

ROUNDING_KMH = 0.1
CEILING_WIDTH_KMH = 0.2
TARGET_M = 30
TICK = timedelta(milliseconds=50)  # a JRU's clock rounds down to this

journeys = Journeys()
for module in (recorder_journeys, cause_journeys, rule_journeys, limit_journeys):
    assert not journeys.scripts.keys() & module.journeys.scripts.keys()
    journeys.scripts |= module.journeys.scripts
    journeys.expected |= module.journeys.expected

judged = journeys.fixture()


def by_engine(rows):
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["nid_engine"]].append(row)
    return grouped


@pytest.fixture(scope="module")
def replayed(judged):
    """The rows of both views and the findings of the supervision rules, each by engine."""
    connection, views = judged.connection, ["supervision", "brake_interventions"]
    state.build(connection, views)
    found = {}
    for view, order in zip(views, ("record_id", "brake"), strict=True):
        answer = connection.execute(f"SELECT * FROM {view} ORDER BY event_time, {order}")
        names = [column[0] for column in answer.description]
        found[view] = by_engine(dict(zip(names, row, strict=True)) for row in answer.fetchall())
    rules = [catalogue.built_in()[rule] for rule in RULES]
    return found | {"findings": by_engine(runner.judge(connection, rules).findings.to_pylist())}


def wrong_causes(run, expected, rows):
    found = [(row["brake"], row["cause"], row["summary"]) for row in rows]
    if [brake for brake, *_ in found] != [brake for brake, _ in run.commands]:
        return [f"the commands are {found}, not {run.commands}"]
    wrong = []
    for row, (_, causes) in zip(rows, run.commands, strict=True):
        if expected.may_be_unknown:
            causes = (causes if expected.allowed else causes - {"unexplained"}) | {"unknown"}
        if row["cause"] not in causes:
            wrong.append(f"the cause is '{row['cause']}' ({row['summary']}), not one of {sorted(causes)}")
        if not row["summary"] or not (row["clause"] or row["cause"] in ("unknown", "unexplained")):
            wrong.append(f"'{row['cause']}' lacks its summary or its clause")
    return wrong


def wrong_findings(expected, findings):
    raised = {finding["rule"]: finding["summary"] for finding in findings}
    missed = [f"{rule} is not raised" for rule in sorted(expected.raised - raised.keys())]
    return missed + [f"{rule} is raised: {raised[rule]}" for rule in sorted(raised.keys() - expected.allowed)]


def curve_width_kmh(stock):
    """The speed under-reading amount and the acceleration are not recorded, and act while the brakes build up."""
    return 10 + 0.6 * stock.t_emergency(0)


def wrong_range(row, name, limits, narrow):
    """`narrow` is the widest useful range under a curve, or None if any width will do."""
    low, high, value = row[f"{name}_low_kmh"], row[f"{name}_kmh"], getattr(limits, name)
    if value is None:
        return None
    values = value if name == "ebi" else [value]
    if name == "permitted" and limits.monitoring == "RSM":  # the view keeps its limits in order
        values = [min(value, limits.release)]
    if not any((low or 0) - ROUNDING_KMH <= each <= (600 if high is None else high) + ROUNDING_KMH for each in values):
        return f"{name} of {values[0]:.1f} in {limits.monitoring} is outside {low} to {high}"
    width = CEILING_WIDTH_KMH if name == "mrsp" or limits.monitoring == "CSM" else narrow
    if narrow and (low is None or high is None or high - low > width):
        return f"{name} of {values[0]:.1f} in {limits.monitoring} has the wide range {low} to {high}: {row['assumed']}"
    return None


def wrong_target(row, limits, front):
    """The distance may be to the target itself or, as 3.13.10.4.7 has it, to where the permitted speed meets it."""
    found = row["target_kmh"], row["target_m"]
    if limits.monitoring == "CSM":
        return None if found == (None, None) else f"there is a target {found} in CSM"
    if limits.monitoring == "TSM":
        distances = limits.target_m, limits.target.place - front
        if found[0] != limits.target.kmh or not any(abs(found[1] - each) <= TARGET_M for each in distances):
            return f"the target is {found}, not {limits.target.kmh} km/h in {limits.target_m:.0f} m"
    return None


def wrong_limits(run, rows):
    wrong = []
    for time, front, both, clause in run.samples:
        row = next((row for row in rows if time - TICK < row["event_time"] <= time), None)
        if row is None:
            wrong.append(f"at {front:.0f} m there is no row")
            continue
        narrow = curve_width_kmh(run.stock) if clause and not run.lacks else None
        said = [wrong_range(row, name, each, narrow) for each in both for name in ("mrsp", "permitted", "sbi", "ebi")]
        said += [wrong_target(row, both[0], front)] if narrow else []
        if clause and run.lacks and both[0].monitoring == "TSM" and not row["assumed"]:
            said.append("nothing is listed as assumed")
        wrong += [f"at {front:.0f} m ({clause or '3.13.10'}): {text}" for text in dict.fromkeys(said) if text]
    return wrong


def test_the_scripts_decode(judged):
    assert judged.connection.execute("SELECT * FROM decode_faults").fetchall() == []


@pytest.mark.parametrize("name", journeys.scripts)
def test_journey(judged, replayed, name):
    (run,), expected = judged.fleets[name], journeys.expected[name]
    wrong = wrong_causes(run, expected, replayed["brake_interventions"][run.nid_engine])
    wrong += wrong_findings(expected, replayed["findings"][run.nid_engine])
    wrong += wrong_limits(run, replayed["supervision"][run.nid_engine])
    assert not wrong, "\n".join(wrong)


recorded = recorder_journeys.journeys.fixture()


def test_a_real_recorder_raises_no_error_or_warning_of_any_rule(recorded):
    rules = [rule for rule in catalogue.built_in().values() if rule.severity != "info" and rule.scope != "design"]
    findings = runner.judge(recorded.connection, rules).findings.to_pylist()
    assert [(finding["rule"], finding["summary"]) for finding in findings] == []
