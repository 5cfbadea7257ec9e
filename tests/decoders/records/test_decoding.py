"""Juridical records packed here bit by bit from the standard's tables, so that a wrong width in a definition shows."""

from datetime import datetime

import pyarrow as pa
import pytest

from tests.decoders.kernel import oracle
from tests.loading import load_files
from trackrecord.decoders import batch
from trackrecord.decoders.definitions.editions import ISSUES
from trackrecord.decoders.language import encoder

TIME = datetime(2026, 3, 2, 6, 30, 59, 950_000)
STAMP = "26:7 3:4 2:5 6:5 30:6 59:6 19:5"
POSITION = "0:2 300:10 105:14 12345:15 1:2 0:2 80:15 95:15"
TELEGRAM = "1:1 32:7 0:1 0:3 1:3 0:2 255:8 300:10 106:14 1:1 145:8 2:2 23:13 255:8"
GENERAL_MESSAGE = "24:8 10:10 1000:32 0:1 4915305:24 0:5"
TRAIN = "32:7 4:4 1:15 200:12 150:12 0:2 10:5"
TRAIN_END = "1:8 1023:10 6:7 2:5 1:4 7:10 0:4 1:5 9:8 1:2"
INTERFACES = "3:2 0:2 1:2 2:2 1:1 1:1 0:1"


def bits(fields):
    return "".join(f"{int(raw):0{width}b}" for raw, width in (field.split(":") for field in fields.split()))


def record(issue, nid, body="", *, speed=100, mode=0, driver="4711", position=None, stamp=STAMP, fill="0", twice=False):
    """`twice` pads the body to whole bytes before the record is."""
    name = int.from_bytes(driver.encode("latin-1").ljust(48 if issue == "2.3.0" else 16), "big")
    state = {
        "2.3.0": f"{position or POSITION} {speed // 5}:7 {name}:384 4242:24 3:3 {mode}:4",
        "4.0.0": f"{position or POSITION + ' 1:2'} {speed}:10 {name}:128 4242:24 32:7 3:3 {mode}:5",
    }.get(issue, f"{position or POSITION} {speed}:10 {name}:128 4242:24 32:7 3:3 {mode}:4")
    content = bits(f"{stamp} {state} {body}") + fill * (-len(bits(body)) % 8 * twice)
    content += fill * (-(19 + len(content)) % 8)
    length = (19 + len(content)) // 8
    return int(bits(f"{nid}:8 {length}:11") + content, 2).to_bytes(length, "big")


def decoded(issue, *arguments, **header):
    return oracle.by_id(oracle.decode_records([record(issue, *arguments, **header)], issue))[0]


def assert_holds(row, **expected):
    assert {name: row[name] for name in expected} == expected


@pytest.mark.parametrize(("issue", "length"), [("2.3.0", 70), ("3.1.0", 39), ("3.3.0", 39), ("4.0.0", 39)])
def test_every_issue_gives_the_same_header_columns(issue, length):
    (row,) = decoded(issue, 1)["records"]
    assert_holds(row, byte_length=length, time=TIME, nid_engine=4242, nid_message=1, speed_kmh=100, driver_id="4711")
    assert_holds(row, level="2", mode="FS", system_version=None if issue == "2.3.0" else "2.0", body="decoded")
    assert_holds(row, lrbg_nid_c=300, lrbg_nid_bg=105, d_lrbg_m=1234.5, q_dirlrbg=1, q_dlrbg=0)
    assert_holds(row, l_doubtover_m=8, l_doubtunder_m=9.5)


@pytest.mark.parametrize(
    ("lrbg", "expected"),
    [("0:2", (None, None)), ("1:2", (105, 1234.5)), ("2:2 2:2 300:10 99:14 70:15 0:2 0:2 1:15 1:15", (99, 700))],
)
def test_the_lrbg_of_baseline_4_is_absent_or_the_solr_or_its_own(lrbg, expected):
    rows = decoded("4.0.0", 3, "1:1", position=f"{POSITION} {lrbg}", mode=17)
    assert_holds(rows["records"][0], lrbg_nid_bg=expected[0], d_lrbg_m=expected[1], solr_nid_bg=105, d_solr_m=1234.5)
    assert_holds(rows["records"][0], nid_engine=4242, mode="SM", speed_kmh=100)
    assert_holds(rows["jru_3"][0], m_brake_command_state=1)


def test_an_unknown_position_is_null():
    (row,) = decoded("3.1.0", 1, position="1:2 16777215:24 32767:15 2:2 2:2 32767:15 32767:15")["records"]
    assert_holds(row, **dict.fromkeys(("lrbg_nid_c", "lrbg_nid_bg", "d_lrbg_m", "q_dirlrbg", "l_doubtover_m")))


@pytest.mark.parametrize(("raw", "kmh"), [(1023, 0), (0, 0), (600, 600), (601, None)])
def test_standstill_is_1023_or_0(raw, kmh):
    assert_holds(decoded("3.1.0", 1, speed=raw)["records"][0], speed_kmh=kmh)


@pytest.mark.parametrize(("issue", "raw", "mode"), [("2.3.0", 12, "SE"), ("3.1.0", 12, "LS"), ("2.3.0", 15, None)])
def test_modes_are_named_by_their_baseline(issue, raw, mode):
    assert_holds(decoded(issue, 1, mode=raw)["records"][0], mode=mode)


def test_driver_ids_lose_their_padding_and_unknown_ones_are_null():
    drivers = ["4711", "4711", "    4711", "?" * 16, "Jörg" + "\0" * 12, "", "4711" + "\xff" * 12]
    table = oracle.decode_records([record("3.1.0", 1, driver=driver) for driver in drivers], "3.1.0")["records"]
    assert table["driver_id"].to_pylist() == ["4711", "4711", "4711", None, "Jörg", None, "4711"]


@pytest.mark.parametrize(
    ("stamp", "time"),
    [
        ("127:7 15:4 0:5 31:5 63:6 63:6 31:5", None),
        ("26:7 2:4 29:5 6:5 0:6 0:6 0:5", None),
        ("24:7 2:4 29:5 24:5 0:6 0:6 0:5", None),
        ("24:7 2:4 29:5 6:5 0:6 60:6 0:5", None),
        ("24:7 2:4 29:5 6:5 0:6 0:6 20:5", None),
        ("99:7 12:4 31:5 23:5 59:6 59:6 1:5", datetime(2099, 12, 31, 23, 59, 59, 50_000)),
        ("24:7 2:4 29:5 6:5 0:6 1:6 31:5", datetime(2024, 2, 29, 6, 0, 1)),
    ],
)
def test_an_unset_or_impossible_time_is_null_but_an_unknown_fraction_is_zero(stamp, time):
    assert_holds(decoded("3.1.0", 1, stamp=stamp)["records"][0], time=time)


@pytest.mark.parametrize("issue", ISSUES)
def test_the_digest_covers_all_but_the_driver(issue):
    records = [record(issue, 1), record(issue, 1, driver="815"), record(issue, 1, speed=5), record(issue, 1, mode=1)]
    first, other_driver, *others = batch.header_keys(pa.array(records), issue)["digest"].to_pylist()
    assert first == other_driver
    assert len({first, *others}) == 3


SUPERVISION = "2:2 1:3 160:10 170:10 80:10 2500:15 1023:10"
SUPERVISED = {"m_sdmtype": 2, "v_perm": 160, "v_sbi": 170, "v_target": 80, "d_target": 2500, "v_release": 1023}
RBC = "300:10 7:14 18446744073709551614:64"
BODIES = [
    ("3.1.0", 12, "300:10 16383:14 2:8", {"nid_c": 300, "nid_errorbg": 16383, "m_error": 2}),
    ("3.1.0", 13, "300:10 7:14 5:8", {"nid_c": 300, "nid_rbc": 7, "m_error": 5}),
    ("2.3.0", 13, "5:8 300:10 7:14", {"nid_c": 300, "nid_rbc": 7, "m_error": 5}),
    ("3.1.0", 14, "9:8 0:2 1:1 0:1 33:8", {"nid_stmx": 9, "m_discsender": 1, "m_discreason": 33}),
    ("4.0.0", 14, "9:8 2:2 15:8 25:13 7:4", {"nid_stmpacket": 15, "l_stmpacket": 25}),
    ("3.1.0", 18, "3:8 72:8 246:8 104:8", {"x_text": "Höh"}),
    ("3.1.0", 20, SUPERVISION, SUPERVISED | {"m_tti": None}),
    ("4.0.0", 20, f"{SUPERVISION} 9:4", SUPERVISED | {"m_tti": 9}),
    ("3.1.0", 21, f"{1 << 86 | 1}:87", {"dmi_symb_status": (1 << 86 | 1).to_bytes(11, "big")}),
    ("4.0.0", 21, f"{1 << 109 | 1}:110", {"dmi_symb_status": (1 << 109 | 1).to_bytes(14, "big")}),
    ("3.1.0", 23, "4194305:23", {"system_status_message": 4194305}),
    ("4.0.0", 23, "1073741825:31", {"system_status_message": 1073741825}),
    ("3.1.0", 24, f"1:1 5:24 2:2 {RBC} 99:32", {"nid_mn": 5, "nid_radio": 2**64 - 2, "nid_operational": 99}),
    ("3.3.0", 24, f"2:2 {RBC}", {"nid_rbc": 7, "nid_radio": 2**64 - 2, "nid_operational": None}),
    ("4.0.0", 24, "2:2 300:10 7:14", {"nid_rbc": 7, "nid_radio": None}),
    ("3.1.0", 25, "100000:17 40:10", {"d_sr": 100000, "v_sr": 40}),
    ("3.1.0", 28, "5:6 300:10 7:8", {"nid_vbcmk": 5, "nid_c": 300, "t_vbc": 7}),
    ("3.1.0", 29, "300:10 5:6", {"nid_vbcmk": 5, "nid_c": 300}),
    ("3.1.0", 38, "0:1 1:1 1:1", {"m_cab_a_status": 0, "m_cab_b_status": 1}),
    ("4.0.0", 47, "1:1 0:1 3:2 2:2 1:2 0:2 1:1 0:1", {"m_eddycurrentbrake": 2, "q_specaddbrakeindadh": 1}),
    ("4.0.0", 54, "1:1 1:12 2:12 3:12 4:12 5:12 6:12", {"l_consistfrontcabamin": 2, "l_consistrearcabamax": 6}),
    ("2.3.0", 26, "9:8", {"nid_ntc": 9}),
]


@pytest.mark.parametrize(("issue", "nid", "body", "expected"), BODIES)
def test_bodies(issue, nid, body, expected):
    assert_holds(decoded(issue, nid, body, fill="1", twice=True)[f"jru_{nid}"][0], **expected)


def test_track_conditions():
    body = "1:2 3:5 7:4 1:4 5:10 32768:16 9:4 65535:16 3:4 1:2 10:16 2:4 400:15 20:16"
    traction, platform, air = decoded("4.0.0", 45, body)["jru_45"][0]["conditions"]
    assert_holds(traction, nid_ctraction=5, d_maxsfe_to_start=32768, d_minsfe_to_end=None)
    assert_holds(platform, d_minsfe_to_end=65535, m_platform=3, q_platform=1, d_maxsfe_to_start=10)
    assert_holds(air, d_minsre_to_end=400, d_maxsfe_to_start=20)


@pytest.mark.parametrize("fill", "01")
@pytest.mark.parametrize(
    ("nid", "body", "length"),
    [(20, SUPERVISION, 47), (24, f"1:1 5:24 2:2 {RBC} 99:32", 58), (42, "9:8 1:1", 41), (44, "80:10", 41)],
)
def test_a_body_may_be_padded_before_the_record_is(nid, body, length, fill):
    rows = decoded("3.1.0", nid, body, fill=fill, twice=True)
    assert_holds(rows["records"][0], byte_length=length, body="decoded", opaque=None)
    assert rows[f"jru_{nid}"] == decoded("3.1.0", nid, body)[f"jru_{nid}"]


SECTIONS = f"1:3 0:10 100:8 {'18:5 ' * 10} 16:5"


@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize(
    ("issue", "brakes", "configurations"),
    [
        ("3.1.0", f"{INTERFACES} 0:1 135:8 0:4", []),
        ("3.1.0", f"{INTERFACES} 0:1 135:8 1:4 5:3 60:12", [60]),
        ("3.1.0", f"{INTERFACES} 0:1 135:8 0:4 5:3 60:12", [60]),
        ("3.1.0", f"{INTERFACES} 1:1 1:4 9:4 40:12 {SECTIONS} 60:12 1:3 0:10 90:8", [60]),
        ("3.1.0", "0:1 135:8 0:4", []),
        ("3.3.0", f"{INTERFACES} 0:1 135:8 0:4", []),
        ("3.3.0", "0:1 135:8 1:4 5:3 60:12 70:12", [60]),
        ("4.0.0", "0:1 135:8 1:4 5:3 10:12 60:12 70:12 1:3 10:12 61:12 70:12", [60, 61]),
        ("4.0.0", f"1:1 1:4 9:4 10:12 40:12 {SECTIONS} 10:12 60:12 1:3 0:10 90:8", [60]),
    ],
)
def test_n_brake_conf_is_the_count_or_one_less(issue, brakes, configurations, twice):
    (row,) = decoded(issue, 2, f"{TRAIN} {brakes} {TRAIN_END}", twice=twice)["jru_2"]
    assert [each["t_brake_service"] for each in row["configurations"]] == configurations
    assert_holds(row, v_maxtrain=32, l_train=200, n_axle=1023, national_systems=[{"nid_ntc": 9}], m_airtight=1)
    assert [each["nid_ctraction"] for each in row["traction_systems"]] == [7, None]


def test_train_data_of_baseline_2():
    body = f"32:7 1:15 200:12 1:3 0:10 90:8 0:3 1:12 2:12 3:12 1:8 40:7 1:5 11:8 1:2 1:1 5:24 {RBC} 99:32"
    assert_holds(decoded("2.3.0", 2, body)["jru_2"][0], l_train=200, m_axleload=40, nid_rbc=7, nid_operational=99)


@pytest.mark.parametrize(
    ("nid", "body", "meaning", "table", "expected"),
    [
        (27, "32:7", 20, "jru_20", {"v_perm": 32, "v_target": None}),
        (21, "16:7", 20, "jru_20", {"v_target": 16}),
        (22, "2:2 250:15", 20, "jru_20", {"q_scale": 2, "d_target": 250}),
        (23, "8:7", 20, "jru_20", {"v_release": 8}),
        (20, "32:7", None, "jru_most_restrictive_speed", {"v_mrsp": 32}),
        (5, "3:8", None, "jru_events", {"m_events": 3}),
    ],
)
def test_baseline_2_numbers_map_by_meaning(nid, body, meaning, table, expected):
    rows = decoded("2.3.0", nid, body)
    assert set(rows) == {"records", table}
    assert_holds(rows["records"][0], nid_message=meaning, nid_message_recorded=nid)
    assert_holds(rows[table][0], **expected)


@pytest.mark.parametrize(
    ("issue", "nid", "meaning"),
    [("3.1.0", 255, 255), ("3.1.0", 45, 45), ("4.0.0", 99, 99), ("2.3.0", 7, 7), ("2.3.0", 15, None)],
)
def test_a_body_without_a_known_layout_is_kept_as_opaque_bits(issue, nid, meaning):
    rows = decoded(issue, nid, "48879:16")
    assert_holds(rows["records"][0], nid_message=meaning, body="opaque", opaque=b"\xbe\xef\0", nid_engine=4242)
    assert not rows["messages"]


@pytest.mark.parametrize("body", ["48879:16", "48879:16 0:80"])
def test_a_body_of_the_wrong_length_is_kept_as_damaged(body):
    rows = decoded("3.1.0", 20, body)
    assert rows["records"][0]["body"] == "damaged"
    assert rows["records"][0]["opaque"].startswith(b"\xbe\xef")
    assert not rows["jru_20"]


def test_a_header_that_is_cut_short_leaves_no_driver_id_among_the_bits():
    rows = oracle.by_id(oracle.decode_records([record("3.1.0", 1)[:36]], "3.1.0"))[0]
    assert_holds(rows["records"][0], body="damaged", opaque=None)


@pytest.mark.parametrize("issue", ISSUES)
@pytest.mark.parametrize("user_bits", [81, 210, 830])
@pytest.mark.parametrize("filler", ["0:1 ", "1:1 "])
def test_a_telegram_is_the_same_however_much_filler_was_recorded(issue, user_bits, filler):
    rows = decoded(issue, 6, f"{TELEGRAM} {filler * (user_bits - 81)}", fill="1", twice=True)
    assert_holds(rows["messages"][0], nid_bg=106, payload=int(bits(f"{TELEGRAM} 0:7"), 2).to_bytes(11, "big"))
    assert [packet["nid_packet"] for packet in rows["packets"]] == [145]
    assert not rows["decode_faults"]


@pytest.mark.parametrize("user_bits", [210, 830])
def test_padding_of_ones_does_not_stand_in_for_packet_255(user_bits):
    telegram = encoder.telegram("2.0", user_bits=user_bits, terminated=False)
    data = encoder.jru("3.1.0", 6, carries=telegram, carries_bits=user_bits, padding=1, pad_body=True)
    rows = oracle.by_id(oracle.decode_records([data], "3.1.0"))[0]
    assert [fault["kind"] for fault in rows["decode_faults"]] == ["unterminated"]
    assert rows["messages"][0]["payload"] == telegram


@pytest.mark.parametrize(("issue", "nid", "peer"), [*((issue, 9, "rbc") for issue in ISSUES), ("3.1.0", 8, "riu")])
def test_a_radio_message_follows_its_peer(issue, nid, peer):
    rows = decoded(issue, nid, f"300:10 7:14 {GENERAL_MESSAGE}", fill="1", twice=True)
    assert_holds(rows["messages"][0], peer=peer, nid_c=300, nid_rbc=7, nid_message=24, direction="to_train")
    assert_holds(rows["radio_24"][0], t_train=1000, nid_lrbg=4915305)
    assert not rows["decode_faults"]


def test_one_query_serves_every_issue(tmp_path):
    bodies = {
        "2.3.0": [(27, "32:7"), (22, "2:2 250:15")],
        "3.1.0": [(20, SUPERVISION)],
        "4.0.0": [(20, f"{SUPERVISION} 0:4")],
    }
    for issue, messages in bodies.items():
        (tmp_path / f"{issue}.jru").write_bytes(b"".join(record(issue, *each) for each in [(1, "")] * 3 + messages))
    query = "SELECT issue, max(v_perm_kmh), max(d_target_m), max(m_sdmtype_name) FROM jru_20 GROUP BY ALL ORDER BY ALL"
    with load_files([tmp_path]) as tables:
        rows = tables.execute(query).fetchall()
    assert rows == [(230, 160, 2500, None), (310, 160, 2500, "TSM"), (400, 160, 2500, "RSM")]


def test_no_records():
    assert {len(table) for table in oracle.decode_records([], "4.0.0").values()} == {0}


def test_a_teloc_record(shared):
    rows = oracle.by_id(oracle.decode_records([(shared / "recordings/teloc-record.jru").read_bytes()], "3.3.0"))[0]
    assert_holds(
        rows["records"][0], time=datetime(2021, 10, 13, 9, 32, 36, 400_000), speed_kmh=39, system_version="2.1"
    )
    assert_holds(rows["messages"][0], nid_c=262, nid_bg=15438)
    assert len(rows["packet_42"]) == len(rows["packets"]) == 2


def test_the_amsterdam_utrecht_recording(shared):
    with load_files([shared / "recordings/amsterdam-utrecht.jru"]) as tables:
        records = tables.execute("SELECT nid_engine, speed_kmh, body, count(*) FROM records GROUP BY ALL").fetchall()
        messages = tables.execute("SELECT medium, system_version, count(*) FROM messages GROUP BY ALL").fetchall()
        assert tables.execute("FROM decode_faults").fetchall() == []
    assert records == [(4242, 108, "decoded", 464)]
    assert sorted(messages) == [("balise", "1.0", 196), ("radio", "1.0", 50)]
