"""Tables 4.8.3 and 4.8.4 of SUBSET-026 3.6.0, and how to send each kind of information.

A cell is A or R, then the numbers of its exceptions. The STM's rows are left out: no packet carries them.
"""

from collections.abc import Callable
from dataclasses import dataclass

from tests.checks.journey import packet
from tests.checks.radio_scripts import network
from tests.onboard.scripts import (
    AIR_TIGHT,
    HORN,
    LIMITED,
    NEVER,
    NOMINAL,
    ON_SIGHT,
    SHUNTING,
    UNKNOWN_GROUP,
    areas,
    conditions,
    cover,
    gradient,
    handover,
    infill,
    infill_area,
    level_order,
    links,
    loop_marker,
    ma,
    national_values,
    repositioning,
    reversing_area,
    revocation,
    route,
    session_order,
    ssp,
    tsr,
)

LEVELS = ["0", "NTC", "1", "2", "3"]
MODES = ["SB", "PS", "SH", "FS", "LS", "SR", "OS", "SL", "NL", "UN", "TR", "PT", "SN", "RV"]
SENDER_AT = 90  # the place of the group that sends

# Rows that recur in 4.8.3
ANY_LEVEL = "A A A A A"
LEVEL_1 = "R R A R R"
LEVEL_1_OR_AHEAD = "R1 R1 A R1 R1"
NOT_NTC = "A R1,2 A A A"
RADIO = "R R R A A"
RADIO_DATA = "R R R A3 A3"
RADIO_OR_AHEAD = "R2 R2 R2 A A"
RADIO_DATA_OR_AHEAD = "R2 R2 R2 A3 A3"
# Rows that recur in 4.8.4
ANY_MODE = "A A A A A A A A A A A A A A"
GENERAL = "A2 A A A A A A A A A A A1 A A"
TRACK = "A2,4 R R A A A A R R A R A1 A R"
RESTRICTION = "A2,4 R R A A A A R R A A A1 A R"
TEXT = "A2 R R A A A A R R A A A1 A A"
LEVEL_ORDER = "A2 A7 A7 A A A A A A A A A1,5 A R"
RBC_ORDER = "A2,4 A8 A8 A A A A A A R A A1 R R"
REVERSING = "A2,4 R R A A A A R R A R A1 A A"
SHUNTING_ANSWER = "A2 R R A A A A R R R R A1 R R"
INFILL_AREA = "R R R A A A A R R R R R R R"
WITH_AN_MA = "R R R A A R A R R R R R R R"
ONLY_IN = {mode: " ".join("A" if each == mode else "R" for each in MODES) for mode in MODES}


@dataclass
class Kind:
    """A row of both tables. `track` and `rbc` are its two lines in 4.8.3."""

    name: str
    nid: int | None  # the packet; None for the radio message itself
    items: object
    track: str | None
    rbc: str | None
    modes: str
    message: int = 24
    columns: dict | None = None
    mode: str = "FS"  # one that accepts it
    fails: tuple = ()  # the exceptions of 4.8.4 that reject this packet
    leads_to: str | None = None
    given_before: tuple = ()  # with the first MA
    send: Callable | None = None  # in place of a group or a plain message
    answer: Callable | None = None


def track_data(name, nid, item, modes=TRACK, **options):
    return Kind(name, nid, item, LEVEL_1_OR_AHEAD, RADIO_DATA_OR_AHEAD, modes, **options)


def authority(name, nid, items, track="R1 R1 A4 R1 R1", rbc="R2 R2 R2 A3,4,5 A3,4,5"):
    return Kind(name, nid, [route(2500), items], track, rbc, TRACK, message=3, leads_to="FS")


def message(name, nid, levels, modes, items=(), columns=None, **options):
    return Kind(name, None, list(items), None, levels, modes, nid, columns, **options)


def text(nid, **columns):
    always = {"m_modetextdisplay": 15, "m_leveltextdisplay": 5, "m_modetextdisplay_end": 15}
    return packet(nid, l_textdisplay=500, t_textdisplay=60, m_leveltextdisplay_end=5, **always | columns)


def answer_to_shunting(nid):
    return lambda run: run.tell(130).rbc(nid, t_train_ref=run.t_train)


def new_session(run):
    run.tell(156).rbc(39).tell(155).rbc(32, m_version=32)


@dataclass
class Late:
    """A packet that depends on the state of the train."""

    of: Callable


FOR_INFILL = (links({2: SENDER_AT, 3: 800}),)
LIMITED_ROUTE = [route(2500), areas((LIMITED, None, 2000))]

# fmt: off
KINDS = [
    Kind("national values", 3, national_values(), ANY_LEVEL, RADIO_OR_AHEAD, GENERAL),
    track_data("linking", 5, links({9: 900}), "A2,4 R R A A A A R A A R A1 A R"),
    authority("MA and signalled speed", 12, [], rbc=None),
    authority("MA", 15, [], track=None),
    authority("mode profile", 80, areas((ON_SIGHT, 1500, 200))),
    authority("balises for SH", 49, [areas((SHUNTING, 1500, 0)), packet(49, groups=[{"nid_bg": 9}], q_dir=NOMINAL)]),
    Kind("repositioning", 16, repositioning(1900), LEVEL_1, None, WITH_AN_MA,
         given_before=(links({UNKNOWN_GROUP: 300}),)),
    track_data("gradient", 21, gradient(2500)),
    track_data("SSP", 27, ssp(2500)),
    track_data("axle load speed", 51, packet(51, segments=[
        {"d_axleload": 900, "l_axleload": 100, "categories": [{"m_axleloadcat": 5, "v_axleload": 12}]}])),
    Kind("level announcement", 41, Late(lambda run: level_order("0" if run.level == "1" else "1", 1500)),
         ANY_LEVEL, ANY_LEVEL, LEVEL_ORDER, fails=(7,)),
    Kind("immediate level order", 41, Late(lambda run: level_order(run.level)),
         ANY_LEVEL, ANY_LEVEL, LEVEL_ORDER, fails=(5,)),
    Kind("conditional level order", 46, Late(lambda run: level_order(run.level, nid=46)),
         "A11 A11 A11 A11 A11", None, LEVEL_ORDER, fails=(5,)),
    Kind("session management", 42, session_order(establish=False), "A A A A14 A14", ANY_LEVEL,
         "A A3 A3 A A A A A A A A A1 A A"),
    Kind("network registration", 45, network("20421"), ANY_LEVEL, ANY_LEVEL, GENERAL),
    Kind("MA request parameters", 57, packet(57, t_mar=20, t_timeoutrqst=NEVER, t_cycrqst=10), None, ANY_LEVEL,
         "A2 R R A A A A R R A R A1 A R"),
    Kind("position report parameters", 58, packet(58, t_cycloc=10, d_cycloc=32767), None, ANY_LEVEL,
         "A2 R R A A A A R A A R A1 A A"),
    message("SR authorisation", 2, RADIO_DATA, "A2,4 R R R R A R R R R R A1 R R",
            columns={"q_scale": 1, "d_sr": 900}, mode="SR"),
    Kind("balises in SR", 63, packet(63, groups=[{"nid_bg": 9}]), None, RADIO_DATA, "A2,4 R R R R A R R R R R A1 R R",
         2, {"q_scale": 1, "d_sr": 900}, mode="SR"),
    Kind("stop if in SR", 137, packet(137, q_srstop=1), "R R A A A", None, ONLY_IN["SR"], mode="SR"),
    Kind("SR distance from a loop", 13, [], LEVEL_1, None, "R R R R R A6 R R R R R R R R", mode="SR",
         send=lambda run: run.group(2, SENDER_AT, loop_marker(SENDER_AT + 5)).to(SENDER_AT + 15).loop(
             packet(13, nid_bg=3, references=[{"nid_bg": 2, "d_sr": 900}], q_dir=NOMINAL))),
    Kind("TSR", 65, tsr(1, 900), "A R1,2 A A8 A8", RADIO_DATA_OR_AHEAD, RESTRICTION),
    Kind("TSR revocation", 66, revocation(1), NOT_NTC, RADIO_DATA_OR_AHEAD, RESTRICTION),
    Kind("inhibition of TSRs", 64, packet(64), None, RADIO_OR_AHEAD, "A2 R R A A A A R R A A A1 A R"),
    Kind("default gradient", 141, packet(141, q_gdir=1, g_tsr=5), NOT_NTC, None, RESTRICTION),
    track_data("route suitability", 70, packet(70, suitabilities=[{"d_suitability": 900, "m_linegauge": 1}])),
    Kind("adhesion", 71, packet(71, d_adhesion=900, l_adhesion=100), "R1 R1 A R R", RADIO_OR_AHEAD, TRACK),
    Kind("plain text", 72, text(72, x_text="Slow"), NOT_NTC, "R2 R2 R2 A12 A12", TEXT),
    Kind("fixed text", 76, text(76), NOT_NTC, "R2 R2 R2 A12 A12", TEXT),
    Kind("geographical position", 79, packet(79, positions=[{"nid_bg": 1, "m_position": 5000}]),
         NOT_NTC, RADIO_OR_AHEAD, "A2 R R A A A A R A A A A1 A R"),
    Kind("RBC announcement", 131, handover(2, 1500), RADIO, RADIO_DATA, RBC_ORDER, fails=(8,)),
    Kind("immediate RBC order", 131, handover(2, SENDER_AT), RADIO, None, RBC_ORDER),
    Kind("danger for SH", 132, packet(132, q_aspect=1), "A13 A13 A A A", None, ONLY_IN["SH"], mode="SH"),
    Kind("stop SH on desk opening", 135, packet(135), ANY_LEVEL, None, ONLY_IN["PS"], mode="PS"),
    Kind("radio infill area", 133, infill_area(3, 400), "R R A R1 R1", None, INFILL_AREA, given_before=FOR_INFILL),
    Kind("session with the next RIU", 143, [], LEVEL_1, None, INFILL_AREA, given_before=FOR_INFILL,
         send=lambda run: run.group(2, SENDER_AT, infill_area(3, SENDER_AT)).ask_for_infill(3).from_riu(
             24, packet(143, q_riu=1, nid_c=run.nid_c, nid_riu=10))),
    Kind("EOLM", 134, loop_marker(400), ANY_LEVEL, None, "R R A A A A A A A A A R A A"),
    message("co-ordinate system", 45, "A10 A10 A10 A10 A10", "A2 R R R R A R R A A R A1 A R",
            columns={"q_orientation": 1}, mode="SR"),
    Kind("infill location", 136, [infill(3, 800), route(2500)], "R R A R1 R1", None, "R R R A A R R R R R R R R R",
         given_before=FOR_INFILL),
    track_data("air tightness", 68, conditions((AIR_TIGHT, 900)), "A2,4 R R A A A A R A A A A1 A R"),
    track_data("change of traction", 39, packet(39, d_traction=900), "A2,4 R R A A A A R A A A A1 A R"),
    track_data("sound horn", 68, conditions((HORN, 900))),
    Kind("big metal masses", 67, packet(67, masses=[{"d_trackcond": 900, "l_trackcond": 50}]), ANY_LEVEL, None,
         "A2,4 A A A A A A A A A A A1 A R"),
    message("exit from trip", 6, RADIO, ONLY_IN["PT"], mode="PT"),
    message("acknowledgement of train data", 8, ANY_LEVEL, "A2 R R A A A A R R A A A A A",
            send=lambda run: run.acknowledge_data()),
    message("shortening", 9, "R R R A3,4,5 A3,4,5", WITH_AN_MA, [ma(1500)], leads_to="FS",
            answer=lambda run: run.tell(137, t_train_ref=run.t_train)),
    message("unconditional stop", 16, RADIO_OR_AHEAD, "A2 R R A A A A R R A R R A R", columns={"nid_em": 1},
            leads_to="TR", answer=lambda run: run.tell(147, nid_em=1, q_emergencystop=2)),
    message("conditional stop", 15, RADIO_OR_AHEAD, "R R R A A R A R R A R R A R",
            send=lambda run: run.conditional_stop(1, 1500, answer=None),
            answer=lambda run: run.tell(147, nid_em=1, q_emergencystop=0)),
    message("revocation of a stop", 18, RADIO, "R R R A A R A R R R R A1 R R", columns={"nid_em": 1}),
    message("SH refused", 27, RADIO_DATA, SHUNTING_ANSWER, send=answer_to_shunting(27)),
    message("SH authorised", 28, RADIO_DATA, SHUNTING_ANSWER, send=answer_to_shunting(28), leads_to="SH"),
    message("system version of the RBC", 32, ANY_LEVEL, ANY_MODE, send=new_session),
    Kind("system version order", 2, packet(2, m_version=32), ANY_LEVEL, None, ANY_MODE),
    message("track ahead free request", 34, RADIO_DATA, "A2 R R R A A A R R R R A1 R R", mode="OS",
            columns={"q_scale": 1, "q_dir": NOMINAL, "d_tafdisplay": 200, "l_tafdisplay": 200}),
    Kind("train running number", 140, packet(140, nid_operational=0x1234FFFF), None, RADIO,
         "A2 R R A A A A R A R A A R A"),
    message("end of the session", 39, ANY_LEVEL, ANY_MODE, send=lambda run: run.tell(156).rbc(39)),
    message("train rejected", 40, RADIO, "A2 R R R R R R R R R R R R R", mode="SB"),
    message("train accepted", 41, RADIO, "A2 R R R R R R R R R R R R R", mode="SB"),
    message("position confirmed", 43, RADIO, "A2 R R R R R R R R R R R R R", mode="SB"),
    track_data("reversing area", 138, reversing_area(900), REVERSING),
    track_data("reversing supervision", 139, reversing_area(900), REVERSING),
    Kind("default information", 254, packet(254), ANY_LEVEL, None, "A2 A A A A A A A A A A A A A"),
    Kind("track free up to the border", 90, packet(90, nid_bg=9), "A9 A9 A9 R R", None, "A2 R R A A A A R R A A A A R"),
    track_data("permitted braking distance", 52, packet(52, restrictions=[
        {"d_pbd": 500, "q_gdir": 1, "d_pbdsr": 900, "l_pbdsr": 100}])),
    Kind("level crossing", 88, packet(88, nid_lx=1, d_lx=900, l_lx=20), "R1,2 R1,2 A A A", RADIO_DATA_OR_AHEAD, TRACK),
    Kind("virtual balise cover", 6, cover(5), ANY_LEVEL, None, ANY_MODE),
    Kind("LS marker", 181, packet(181), ANY_LEVEL, None, ANY_MODE),
    Kind("LSSMA on", 180, [LIMITED_ROUTE, packet(180, q_lssma=1, t_lssma=5)], LEVEL_1_OR_AHEAD, "R2 R2 R2 A3,5 A3,5",
         "R R R A9 A A9 A9 R R A9 R R A9 R", message=3, mode="LS", leads_to="LS"),
    Kind("LSSMA off", 180, packet(180, q_lssma=0), LEVEL_1, RADIO, ONLY_IN["LS"], mode="LS"),
    Kind("data for other applications", 44, packet(44, nid_xuser=300), ANY_LEVEL, ANY_LEVEL, ANY_MODE),
]
# fmt: on
