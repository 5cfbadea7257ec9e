"""Train data and national values in trackrecord.toml."""

from dataclasses import replace
from math import inf

import pytest

import trackrecord
from tests.checks import radio_scripts
from tests.checks.journey import Train, packet, write
from tests.loading import load_files
from tests.onboard.supervision.driving import NO_DATA, NO_VALUES, Drive
from tests.onboard.supervision.reference import Line
from tests.trackrecord.calling import call
from tests.warehouses import light_config
from trackrecord.checks import config
from trackrecord.decoders.errors import UsageError
from trackrecord.onboard.supervision.inputs.parameters import DEFAULTS, NationalValues, PassengerFactors, TrainData
from trackrecord.sql import slices, state

WHOLE, WITHOUT_DATA, WITHOUT_VALUES = 1, 2, 3
TRAIN = """[[train]]
nid_engine = { from = 1, to = 3 }
length_m = 200
max_speed_kmh = 160
brake_position = "passenger_P"
brake_percentage = 120
t_traction_cut_off_s = 1
traction_cut_off_interface = true
service_brake_interface = true
service_brake_feedback = false
t_services_s = [{ cm0_s = 6.4, cmt_s = 7.65 }]
"""
VALUES = "[[national_values]]\nnid_c = 300\ndefaults = true\n"


@pytest.fixture
def given(tmp_path):
    def read(text):
        (tmp_path / "trackrecord.toml").write_text(text)
        return config.load(tmp_path / "trackrecord.toml").given

    return read


def test_an_entry_gives_any_subset_to_each_of_its_numbers(given):
    found = given(
        "[[train]]\nnid_engine = [7, { from = 10, to = 11 }]\nnc_cdtrain = 3\n"
        '[[national_values]]\nnid_c = [1, 2]\nread_by_other_trains = true\nd_nvstff_m = "no limit"\n'
        "[[national_values]]\nnid_c = 3\ndefaults = true\nkt_int = 1\n"
    )
    assert found.trains == dict.fromkeys([7, 10, 11], TrainData(nc_cdtrain=3))
    unlimited = NationalValues(d_nvstff_m=inf)
    assert found.national_values == {1: unlimited, 2: unlimited, 3: replace(DEFAULTS, kt_int=1)}
    assert found.read_by_other_trains == {1, 2}


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        (TRAIN + "[[train]]\nlength_m = 5", 12, "nid_engine of [[train]] is missing"),
        (TRAIN + "[[train]]\nnid_engine = 2", 13, "names 2, and so does an earlier [[train]]"),
        (TRAIN.replace("160", "250"), 4, "max_speed_kmh of [[train]] must be at most 200"),
        (TRAIN.replace("to = 3", "to = 0"), 2, "nid_engine.to of [[train]] must be from 1"),
        (TRAIN.replace("to = 3", "to = 16000000"), 2, "Narrow the ranges"),
        ('[[train]]\nnid_engine = "1-3"', 2, "{ from = 1, to = 20 }"),
        ("[[train]]\nnid_engine = 1\nt_brake_service_s = 3", 1, "emergency_brake of [[train]] is missing"),
        ("[train]\nnid_engine = 1", 1, "double brackets"),
        (VALUES.replace("300", "1024"), 2, "from 0 to 1023"),
        (VALUES + "v_nvstff = 40", 4, "Did you mean 'v_nvstff_kmh'?"),
        (VALUES + "kt_int = nan", 4, "not NaN"),
        (VALUES + "kt_int = 2030-01-01", 4, "must be a number, not 2030-01-01"),
        (VALUES + "m_nvebcl = 2.5", 4, "a whole number"),
        (VALUES + "d_nvstff_m = inf", 4, 'or "no limit"'),
        (VALUES + "[[national_values.kr_int]]\nfrom_m = 0\nfactor = true", 6, "kr_int[0].factor of"),
    ],
)
def test_a_mistake_is_named_with_its_line(given, text, line, said):
    with pytest.raises(UsageError, match=f"trackrecord.toml:{line}: ") as raised:
        given(text)
    assert said in str(raised.value)


@pytest.fixture(scope="module")
def braking(tmp_path_factory):
    """The decoded tables of three like trains that brake for an EOA."""
    runs = []
    for engine, lacks in ((WHOLE, None), (WITHOUT_DATA, NO_DATA), (WITHOUT_VALUES, NO_VALUES)):
        run = Drive(engine, runs, nid_c=300, lacks=lacks)
        run.leave("1", Line(eoa=2000)).reach(80).to(1000).slow(40, 1500).slow(25, 1815).hold(1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(slices, "from_tables", lambda tables: tables)
        return load_files(write(runs, tmp_path_factory.mktemp("braking")))


def last_rows(tables, given):
    """The range of the permitted speed, and what is assumed, by engine."""
    with slices.from_tables(tables, given=given) as connection:
        state.build(connection, ["supervision"])
        query = "SELECT nid_engine, permitted_low_kmh, permitted_kmh, assumed FROM supervision ORDER BY sequence"
        return {engine: rest for engine, *rest in connection.execute(query).fetchall()}


def test_given_values_narrow_the_limits_and_are_named(braking, given):
    before, after = last_rows(braking, None), last_rows(braking, given(TRAIN + VALUES))
    whole_low, whole_high, _ = before[WHOLE]
    (low, high, assumed), (wide_low, wide_high, unknown) = after[WITHOUT_VALUES], before[WITHOUT_VALUES]
    assert wide_low < low == whole_low and wide_high > high == whole_high
    assert "national values" in set(unknown) - set(assumed) and "national values from the configuration" in assumed
    (low, high, assumed), (wide_low, wide_high, unknown) = after[WITHOUT_DATA], before[WITHOUT_DATA]
    assert wide_low is None and low <= whole_low and whole_high <= high < wide_high
    assert "brakes" in set(unknown) - set(assumed) and "train data from the configuration" in assumed

    wrong = given(TRAIN.replace("120", "60") + VALUES + "kt_int = 1.5\nread_by_other_trains = true")
    recorded = last_rows(braking, wrong)
    assert recorded[WHOLE] == before[WHOLE]
    assert "national values that other trains read" in recorded[WITHOUT_VALUES][2]


def test_the_query_gives_entries_that_load(tmp_path, given):
    freight = [{"v_nvkvint": 0, "m_nvkvint": 40}, {"v_nvkvint": 20, "m_nvkvint": 35}]
    passenger = [each | {"m_nvkvint_high": 45} for each in freight]
    factors = {"q_nvkint": 1, "m_nvktint": 24, "kr_steps": [{"m_nvkrint": 20}, {"l_nvkrint": 8, "m_nvkrint": 19}]}
    factors["kv_sets"] = [{"steps": freight}, {"q_nvkvintset": 1, "a_nvp12": 16, "a_nvp23": 24, "steps": passenger}]
    values, trains = radio_scripts.national_values, []
    changing = Train(1, trains, nid_c=300).pass_group(1, values(300, 301))
    changing.pass_group(2, values(300, v_nvstff=5, a_nvmaxredadh1=61, **factors))
    for nid_c, complement in ((302, [packet(203, m_nvebcl=4, **factors)]), (303, [])):
        older = Train(nid_c, trains, nid_c=nid_c, version="1.1")
        older.pass_group(1, values(nid_c), *complement)
    trackrecord.run(write(trains, tmp_path), tmp_path / "warehouse", config=light_config(tmp_path))

    printed = call("query", "national-values-toml", "-w", tmp_path / "warehouse").stdout
    found = given(printed.split("\n", 2)[2])
    kv = ((0, 0.8), (100, 0.7))
    read = NationalValues(
        kv_int_freight=kv,
        kv_int_passenger=PassengerFactors(kv, ((0, 0.9), (100, 0.9)), 0.8, 1.2),
        kr_int=((0, 1), (400, 0.95)),
        kt_int=1.2,
    )
    assert found.read_by_other_trains == {300, 301, 302, 303}
    assert found.national_values[300] == replace(read.over(DEFAULTS), v_nvstff_kmh=25, a_nvmaxredadh1_ms2=inf)
    assert found.national_values[301] == DEFAULTS
    completed, bare = found.national_values[302], found.national_values[303]
    assert read.over(completed) == completed and completed.m_nvebcl == 4
    assert (bare.v_nvstff_kmh, bare.v_nvlimsuperv_kmh, bare.kt_int) == (40, None, None)
