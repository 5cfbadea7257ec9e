"""A test for each row of SUBSET-026 3.6.0's tables 4.8.3, 4.8.4, 4.10 and A.3.4 that a recording can show."""

from functools import partial

import pytest

from tests.checks.journey import packet
from tests.onboard.information_kinds import KINDS, LEVELS, MODES, SENDER_AT, Late
from tests.onboard.scripts import (
    ACCEPTED,
    AIR_TIGHT,
    BUFFERED,
    HORN,
    LIMITED,
    ON_SIGHT,
    REJECTED,
    SERVICE_BRAKE,
    Journeys,
    areas,
    conditions,
    cover,
    end_timer,
    gradient,
    handover,
    level_order,
    links,
    ma,
    marker,
    national_values,
    overlap,
    reversing_area,
    route,
    section_timer,
    session_order,
    ssp,
    stop_aspect,
    tsr,
    wrong_outcomes,
    wrong_states,
)

journeys = Journeys()
rows = {"4.8.3": [], "4.8.4": [], "4.10": [], "A.3.4": []}
WITHOUT_ETCS = {"0": "UN", "NTC": "SN"}
IN_ANY_LEVEL = ("SB", "SH", "PS")


def add_row(table, name, scripts):
    journeys.add(f"{table} {name}", *scripts)
    rows[table].append(f"{table} {name}")


def cell(line, columns, column):
    """Whether the cell is an A, and its exceptions."""
    text = dict(zip(columns, line.split(), strict=True))[column]
    return text[0] == "A", {int(number) for number in text[1:].split(",") if number}


# 4.8.3 and 4.8.4


def bring_into(run, level, mode, *, session, given=(), revalidated=True, recognised=True):
    """By legal transitions, with group 1 as the LRBG, valid and acknowledged train data and no emergency stop."""
    by_radio = level in ("2", "3")
    run.set(level=level).desk().enter_data()
    if session or by_radio:
        run.connect().send_data()
    run.pause().set(speed=27, at=49).change(mode=WITHOUT_ETCS.get(level, "SR"))
    if mode in ("FS", "LS", "OS", "TR", "PT", "RV"):
        area = {"OS": areas((ON_SIGHT, None, 1000)), "LS": areas((LIMITED, None, 1000)), "RV": reversing_area(50)}
        items, first = [route(2000), *given, area.get(mode, [])], mode if mode in ("OS", "LS") else "FS"
        if by_radio:
            run.group(1, 50).rbc(3, items).pause().change(mode=first)
        else:
            run.group(1, 50, items, mode=first)
    else:
        run.group(1, 50)
    if mode in ("TR", "PT"):
        run.unconditional_stop(2) if by_radio else run.group(5, run.at + 2, stop_aspect(), mode="TR", linked=False)
    if mode == "PT":
        run.post_trip()
        if by_radio and recognised:
            run.rbc(6).rbc(18, nid_em=2)
    elif mode in ("SH", "PS"):
        run.shunt()
    elif mode in ("SB", "SL", "NL"):
        run.stop().desk(False).change(mode="SB")
        if mode != "SL":
            run.desk()
        if mode == "SB" and revalidated:
            run.enter_data()
            if run.sessions:
                run.send_data()
    elif mode == "RV":
        run.stop().driver("RV")
    if mode == "PS":
        run.desk(False)
    return run if run.mode == mode else run.pause().change(mode=mode)


def announce(run, level):
    """The border is at 200 m, and the train gets the MA that it needs there."""
    place = run.at + 2
    if level == "1":
        return run.group(6, place, level_order("1", 200), route(2000), links({2: SENDER_AT, 3: 800}))
    run.group(6, place, level_order("2", 200), linked=False)
    return run.rbc(3, route(2000)) if run.sessions else run


def send(run, kind, by_rbc, outcome, clause):
    items = kind.items.of(run) if isinstance(kind.items, Late) else kind.items
    takes_effect = outcome == ACCEPTED
    if kind.send:
        kind.send(run)
    elif by_rbc:
        run.rbc(kind.message, items, **kind.columns or {})
    else:
        run.group(2, SENDER_AT, items, mode=kind.leads_to if takes_effect else None, reported=False)
    run.then(outcome, kind.nid, clause=clause)
    if takes_effect and by_rbc:
        react(run, kind)


def react(run, kind):
    if kind.answer:
        kind.answer(run)
    if kind.leads_to:
        run.pause().change(mode=kind.leads_to)


def in_level(run, kind, by_rbc, level, announced=None, acknowledged=True):
    mode = kind.mode if level not in WITHOUT_ETCS or kind.mode in IN_ANY_LEVEL else WITHOUT_ETCS[level]
    accepts, exceptions = cell(kind.rbc if by_rbc else kind.track, LEVELS, level)
    bring_into(run, level, mode, session=by_rbc, given=() if announced else kind.given_before)
    if announced:
        announce(run, announced)
    if not acknowledged:
        run.stop().enter_data(l_train=300).send_data(acknowledged=False, l_train=300)
    if accepts:
        unmet = 13 in exceptions or (9 in exceptions and not announced) or (3 in exceptions and not acknowledged)
        outcome = REJECTED if unmet else ACCEPTED
    else:
        outcome = BUFFERED if announced else REJECTED
    state = f"{announced} announced" if announced else "nothing announced" if acknowledged else "data unacknowledged"
    send(run, kind, by_rbc, outcome, f"4.8.3, level {level}, {state}")


def level_scripts(kind, by_rbc):
    script = partial(in_level, kind=kind, by_rbc=by_rbc)
    for level in LEVELS:
        accepts, exceptions = cell(kind.rbc if by_rbc else kind.track, LEVELS, level)
        yield partial(script, level=level)
        if not accepts and 1 in exceptions:
            yield partial(script, level=level, announced="1")
        if (not accepts and 2 in exceptions) or 9 in exceptions:
            yield partial(script, level=level, announced="2")
    if by_rbc:
        yield partial(script, level="2", acknowledged=False)


def in_mode(run, kind, by_rbc, mode, **unmet):
    """In a level that accepts the information; in UN and SN it may have to wait for one (4.8.1.4)."""
    line = kind.rbc if by_rbc else kind.track
    usual = "2" if by_rbc or not cell(line, LEVELS, "1")[0] else "1"
    level = {"UN": "0", "SN": "NTC"}.get(mode, usual)
    level_accepts, level_exceptions = cell(line, LEVELS, level)
    accepts, exceptions = cell(kind.modes, MODES, mode)
    failed = set(kind.fails) | ({1} if level == "1" or "recognised" in unmet else set())
    failed |= {4} if "revalidated" in unmet else set()
    accepts = accepts and not exceptions & failed
    given = [level_order("2", 200)] if 9 in level_exceptions else kind.given_before  # PT takes none in level 1
    bring_into(run, level, mode, session=by_rbc, given=given, **unmet)
    clause = f"4.8.4, {mode} in level {level}" + "".join(f", not {what}" for what in unmet)
    if 9 in level_exceptions:
        announce(run, "2")
    if level_accepts or not level_exceptions:
        send(run, kind, by_rbc, ACCEPTED if accepts and level_accepts else REJECTED, clause)
    else:
        send(announce(run, usual), kind, by_rbc, BUFFERED if accepts else REJECTED, clause)
        run.to(200).pause().change(level=usual, mode=kind.leads_to or "FS")
        if kind.answer:
            kind.answer(run)


def mode_scripts(kind, by_rbc):
    script = partial(in_mode, kind=kind, by_rbc=by_rbc)
    yield from (partial(script, mode=mode) for mode in MODES)
    if by_rbc and cell(kind.modes, MODES, "PT")[0]:
        yield partial(script, mode="PT", recognised=False)
    if 4 in cell(kind.modes, MODES, "SB")[1]:
        yield partial(script, mode="SB", revalidated=False)


for kind in KINDS:
    senders = {by_rbc: name for by_rbc, name in enumerate(["track", "RBC"]) if (kind.track, kind.rbc)[by_rbc]}
    for by_rbc, sender in senders.items():
        add_row("4.8.3", f"{kind.name} from the {sender}", list(level_scripts(kind, by_rbc)))
    add_row("4.8.4", kind.name, list(mode_scripts(kind, min(senders))))
for kind in KINDS:
    if kind.name in ("TSR", "SSP", "level announcement"):  # by radio too, for the exception [1] of level 2
        add_row("4.8.4", f"{kind.name} from the RBC", list(mode_scripts(kind, by_rbc=True)))


# 4.10

VIA = {"PS": "SH", "SL": "SB", "PT": "TR", "FS": "OS"}
NEAR_AREAS = {"OS": ON_SIGHT, "FS": ON_SIGHT, "LS": LIMITED}


def leave_full_supervision(run, mode, *items, prepare=None):
    """In level 2 and FS with the items stored, then into the mode, through that of `VIA` if it has one."""
    near = [(NEAR_AREAS[mode], 120, 40)] if mode in NEAR_AREAS else []
    run.start("2").to(40, 27).group(1, 50, national_values(v_nvstff=10), cover(5))
    run.rbc(3, route(2000), areas(*near, (ON_SIGHT, 1500, 100)), reversing_area(50), *items).enter("FS")
    if prepare:
        prepare(run)
    first = VIA.get(mode, mode)
    if first in ("OS", "LS"):
        run.to(115).enter(first).driver(first)
    elif first in ("UN", "SN"):
        level = "0" if first == "UN" else "NTC"
        run.rbc(24, level_order(level)).enter(first, level)
    elif first == "TR":
        run.unconditional_stop(2)
    elif first == "SR":
        run.override()
    elif first == "SH":
        run.shunt()
    elif first == "SB":
        run.stop().desk(False).enter("SB")
    else:
        run.stop().enter(first)
    if mode == "FS":
        run.to(175).enter("FS")
    elif mode == "PT":
        run.post_trip().rbc(6).revoke_stop(2)
    elif mode == "SB":
        run.desk().enter_data().send_data()
    elif mode != first:
        run.desk(False).enter(mode)
    return run


def survives(line, mode):
    actions = dict(zip(MODES, line.split(), strict=True))
    return actions[mode] == "U" and actions[VIA.get(mode, mode)] == "U"


def shown(store, value, nothing):
    return lambda run, kept, clause: run.holds(clause, **{store: value if kept else nothing})


def rejects(nid, *items, linked=False):
    """While it is stored, a group just ahead is rejected."""

    def probe(run, kept, clause):
        run.group(9, run.at + 10, *items, second=items[:1] * (len(items) > 1), linked=linked, ignored=kept)
        run.then(REJECTED if kept else ACCEPTED, nid, clause=clause)

    return probe


def rejects_an_ma(run, kept, clause):
    run.rbc(3, route(2500)).then(REJECTED if kept else ACCEPTED, 15, clause=clause)


def comes_into_force(run, kept, clause):
    run.to(700, 27).holds(clause, sr_kmh=60 if kept else 50)


def far_area(run, kept, clause):
    run.holds(clause, last_area_at=1500 if kept else None)


def but(*modes):
    return [mode for mode in MODES if mode not in modes]


UNCHANGED = "U U U U U U U U U U U U U U"
WITH_THE_MA = "D D D U U D U D D D D U D D"
OTHER_DATA = packet(44, nid_xuser=300)
# The row, what is stored for it, how it shows, and the modes in which it can show.
ON_ENTERING = {
    "national values": (UNCHANGED, [], shown("sr_kmh", 50, 40), MODES),
    "national values not yet in force": (
        UNCHANGED,
        national_values(600, v_nvstff=12),
        comes_into_force,
        ["SH", "FS", "SR", "NL", "UN", "SN"],
    ),
    "linking": (WITH_THE_MA, links({2: 1800}), rejects(44, OTHER_DATA, linked=True), MODES),
    "MA and signalled speed": (WITH_THE_MA, [], shown("eoa", 2000, None), MODES),
    "gradient": (WITH_THE_MA, [], shown("gradient_to", 2300, None), MODES),
    "SSP": (WITH_THE_MA, [], shown("ssp_to", 2300, None), MODES),
    "level transition order": (
        "D U D U U D U D D D U U D D",
        level_order("1", 1800),
        rejects(46, level_order("2", nid=46)),
        but("UN", "SN", "PT", "RV"),
    ),
    "TSR": ("D D D U U U U D D U U U D D", tsr(1, 900), shown("tsrs", [1], []), MODES),
    "inhibition of TSRs": (
        "D D D U U D U D D D U U D D",
        packet(64),
        rejects(65, tsr(1, 900)),
        ["SB", "FS", "LS", "SR", "OS", "UN", "TR", "PT"],
    ),
    "mode profile": (WITH_THE_MA, [], far_area, MODES),
    "RBC transition order": (WITH_THE_MA, handover(2, 1800), rejects(42, session_order(2)), but("UN", "SN")),
    "air tightness": (
        "R R R U U R U R U R U U R R",
        conditions((AIR_TIGHT, 900)),
        shown("conditions_at", [900], []),
        MODES,
    ),
    "sound horn": ("R R R U U R U R R R R R R R", conditions((HORN, 900)), shown("conditions_at", [900], []), MODES),
    "virtual balise cover": (UNCHANGED, [], rejects(44, marker(5), OTHER_DATA), MODES),
}


def on_entering(run, mode, line, items, probe, prepare=None):
    probe(leave_full_supervision(run, mode, items, prepare=prepare), survives(line, mode), f"4.10, entering {mode}")


for name, (line, items, probe, modes) in ON_ENTERING.items():
    add_row("4.10", name, [partial(on_entering, mode=mode, line=line, items=items, probe=probe) for mode in modes])
after_a_conditional_stop = partial(
    on_entering,
    line="D D D U U D U D D D U U D D",
    items=[],
    probe=rejects_an_ma,
    prepare=lambda run: run.conditional_stop(1, 1900),
)
modes = ["SB", "FS", "LS", "SR", "OS", "PT"]
add_row("4.10", "conditional stop", [partial(after_a_conditional_stop, mode=mode) for mode in modes])


def after_an_unconditional_stop(run, mode):
    run.depart("2", route(2000)).unconditional_stop(1).post_trip().rbc(6)
    if mode == "SR":
        run.override()
    elif mode == "SB":
        run.desk(False).enter("SB").desk().enter_data().send_data()
    rejects_an_ma(run, mode == "PT", f"4.10, entering {mode}")


add_row("4.10", "unconditional stop", [partial(after_an_unconditional_stop, mode=mode) for mode in ("PT", "SR", "SB")])


# A.3.4


def missed_group(run):
    run.to(230).balise_error(3, 0).brake()


def broken_group(linked):
    return lambda run: (
        run.group(7, 200, dead=[1], linked=linked, ignored=True).to(220).balise_error(7, 2 - linked).brake()
    )


def silence(run):
    run.to(380).radio_error(5).brake()


def heavier(run):
    run.to(200).stop().enter_data(m_axleloadcat=7).send_data(m_axleloadcat=7)


# The first MA, what happens, and the new EOA and SvL, or None for where the train stands.
# Situation k is among the procedures, and l shows in no record.
SITUATIONS = {
    "a": (ma(2000), lambda run: run.conditional_stop(1, 800).revoke_stop(1), 800),
    "b": (ma(2000), lambda run: run.rbc(3, ma(800)), 800),
    "c": (ma(2000, [800], **section_timer(10)), lambda run: run.to(220), 800),
    "d": (ma(800, **overlap(1200, 5, 700)), lambda run: run.to(220), 800),
    "e": (ma(2000, **end_timer(15, 1880)), lambda run: run.to(200).stop(15), None),
    "f": (ma(2000), lambda run: run.shorten(ma(800)), 800),
    "g": (ma(2000), broken_group(linked=False), None),
    "h": (ma(2000), missed_group, None),
    "i": (ma(2000), silence, None),
    "j": (ma(2000), heavier, None),
    "m": (ma(2000), broken_group(linked=True), None),
    "n": (ma(800, v_ema=12, t_ema=10), lambda run: run.to(220), 800),
}


def after_a_new_ma(probe, kept):
    return lambda run, _, clause: probe(run.rbc(3, route(2600)), kept, clause)


def stays_out_of_force(run, _, clause):
    run.rbc(3, route(2600)).to(1000, 108).holds(clause, sr_kmh=40)


def in_situation(run, letter, items, probe):
    first_ma, happen, end = SITUATIONS[letter]
    contact = {"t_nvcontact": 30, "m_nvcontact": 1} if letter == "i" else {}
    linking = links({3: 200, 2: 1800}, reaction=SERVICE_BRAKE) if letter == "h" else []
    run.depart(
        "2", first_ma, ssp(2300), gradient(2300), linking, [] if linking and items is FAR_LINK else items, **contact
    )
    happen(run)
    probe(run, end or run.at, f"A.3.4.1.2 {letter}")


def ends_there(store):
    return lambda run, end, clause: run.holds(clause, **{store: end})


def then_holds(**stores):
    return lambda run, _, clause: run.holds(clause, **stores)


FAR_LINK = [links({2: 1800})]
IN_SITUATIONS = {
    "national values": ([], then_holds(sr_kmh=40), ""),
    "national values not yet in force": ([national_values(900, v_nvstff=12)], stays_out_of_force, "i"),
    "linking": (FAR_LINK, after_a_new_ma(rejects(44, OTHER_DATA, linked=True), kept=False), "m"),
    "MA and signalled speed": ([], ends_there("eoa"), ""),
    "gradient": ([], ends_there("gradient_to"), ""),
    "SSP": ([], ends_there("ssp_to"), ""),
    "level transition order": (
        [level_order("1", 1800)],
        after_a_new_ma(rejects(46, level_order("2", nid=46)), kept=True),
        "",
    ),
    "TSR": ([tsr(1, 1500)], then_holds(tsrs=[1]), ""),
    "inhibition of TSRs": ([packet(64)], after_a_new_ma(rejects(65, tsr(1, 900)), kept=True), ""),
    "mode profile": ([areas((ON_SIGHT, 1500, 100))], then_holds(areas_at=[]), "dn"),
    "RBC transition order": ([handover(2, 1800)], after_a_new_ma(rejects(42, session_order(2)), kept=False), ""),
    "track conditions": ([conditions((AIR_TIGHT, 1500))], then_holds(conditions_at=[]), ""),
}
for name, (items, probe, left_out) in IN_SITUATIONS.items():
    letters = [letter for letter in SITUATIONS if letter not in left_out]
    add_row("A.3.4", name, [partial(in_situation, letter=letter, items=items, probe=probe) for letter in letters])

judged = journeys.fixture()


def test_the_scripts_decode(judged):
    assert judged.connection.execute("SELECT * FROM decode_faults").fetchall() == []


@pytest.mark.parametrize("row", rows["4.8.3"])
def test_acceptance_by_level_and_sender(judged, row):
    assert wrong_outcomes(judged, row) == []


@pytest.mark.parametrize("row", rows["4.8.4"])
def test_acceptance_by_mode(judged, row):
    assert wrong_outcomes(judged, row) == []


@pytest.mark.parametrize("row", rows["4.10"])
def test_what_a_change_of_mode_deletes(judged, row):
    assert wrong_outcomes(judged, row) + wrong_states(judged, row) == []


@pytest.mark.parametrize("row", rows["A.3.4"])
def test_what_a_shorter_authority_deletes(judged, row):
    assert wrong_outcomes(judged, row) + wrong_states(judged, row) == []
