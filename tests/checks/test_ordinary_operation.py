"""What real recorders and real lines do raises no balise or track description rule."""

import pytest

from tests.checks.journey import Cases, packet
from tests.checks.track_packets import authority, gradients, speeds
from tests.loading import load_files
from trackrecord.checks import catalogue, runner

RULES = [rule for rule in catalogue.built_in().values() if rule.topic in ("balises", "track_description")]
cases = Cases(issue="3.1.0", antenna_m=9, odometry=1.02)


def block(train, number, stop=False):
    """A signal, its infill after 700 m and the next signal 1,000 m on. NID_C and direction change with each signal."""
    here, ahead, nominal = train.nid_c + 100 * (number % 2), train.nid_c + 100 * (1 - number % 2), number % 2
    links = [
        {"nid_bg": 50 + number, "d_link": 700, "q_linkorientation": 1, "q_locacc": 1},
        {"nid_bg": number + 1, "d_link": 300, "q_linkorientation": 1 - nominal, "q_newcountry": 1, "nid_c": ahead},
    ]
    described = (
        authority(1020, q_dir=nominal),
        speeds({0: 120}, 1200, q_dir=nominal),
        packet(5, links=links, q_dir=nominal),
    )
    against = authority(0, v_main=0, q_dir=1 - nominal)
    train.pass_group(number, packet(145), *described, against, nid_c=here, reverse=not nominal).drive(700 - 3 * nominal)
    extension = (
        [authority(0, v_main=0, q_dir=1)] if stop else [authority(1020, q_dir=1), gradients({0: 3}, 1200, q_dir=1)]
    )
    train.pass_group(
        50 + number, packet(136, q_newcountry=1, nid_c=ahead, nid_bg=number + 1, q_dir=1), *extension, nid_c=here
    )
    return train.drive(250).wait(60 * stop).drive(47 - 3 * nominal)


def regional_run(train):
    train.set(mode="SB").wait(120).change(mode="SR").drive(150)
    for number in range(1, 6):
        block(train, number, stop=number == 3).set(mode="FS")
    train.pass_group(6, authority(220, q_dir=0), reverse=True).drive(180).wait(20).change(mode="SB").wait(60)


@cases.script
def telegrams_name_the_previous_group(train):
    regional_run(train)


@cases.script
def telegrams_name_their_own_group(train):
    regional_run(train.set(prompt_lrbg=True))


@cases.script
def hauled_asleep_over_the_line(train):
    train.set(mode="SL").drive(150)
    for number in range(1, 4):
        block(train, number)


judged = cases.fixture()


@pytest.mark.parametrize("name", cases.scripts)
def test_a_level_1_run_raises_nothing(judged, name):
    assert [finding["summary"] for rule in RULES for finding in judged.findings(rule.id, name)] == []


@pytest.mark.parametrize("name", ["telegrams_name_the_previous_group", "telegrams_name_their_own_group"])
def test_every_group_of_the_run_is_found_and_measured(judged, name):
    assert judged.verdicts("odometry-out-of-tolerance", name) == {False: 10}
    assert judged.verdicts("infill-reference-beyond-authority", name) == {False: 4}


def test_a_sleeping_unit_takes_no_authority(judged):
    assert judged.rows("hauled_asleep_over_the_line", "movement_authorities") == []


@pytest.fixture(scope="module")
def amsterdam_utrecht(shared):
    with load_files([shared / "recordings"]) as connection:
        runner.provide(connection, ["tsrs", "linking"])
        yield connection


def test_the_real_level_2_line_raises_nothing(amsterdam_utrecht):
    assert runner.judge(amsterdam_utrecht, RULES).findings.to_pylist() == []
    assert amsterdam_utrecht.execute("SELECT outcome, count(*) FROM linking GROUP BY 1").fetchall() == [("found", 95)]


def test_its_tsrs_lie_where_the_line_data_puts_them(amsterdam_utrecht):
    # The groups lie at 2,799.6 m, 4,753.6 m and 5,042.5 m; the second is passed in reverse.
    query = "SELECT ref_nid_bg, ref_direction, offset_m, length_m, v_tsr_kmh, start_m FROM tsrs ORDER BY sequence"
    assert amsterdam_utrecht.execute(query).fetchall() == [
        (354, 1, 1010, 467, 140, pytest.approx(3809.6, abs=10)),
        (362, 0, 458, 408, 140, pytest.approx(5211.6, abs=10)),
        (364, 1, 1934, 560, 140, pytest.approx(6976.5, abs=10)),
    ]
