"""The shared scenes, held against two editions of a design."""

import json
import shutil

import pytest
from click.testing import CliRunner

import trackrecord
from tests.checks.journey import packet
from tests.investigation.diff import scenes
from tests.investigation.diff.scenes import CUT, FAST, SCENES, SLOW, links, signal, speeds, tsr
from trackrecord.cli import main
from trackrecord.decoders.language import encoder

YES, NO = "as designed", "not in the design"


def sending(*aspects, **header):
    return [(105, 0, aspects, header)]


def groups(*numbers, **moved):
    return [(each, moved.get(f"at_{each}", each % 100 * 300), (), {}) for each in numbers]


CASES = {
    # The first edition, the second, the verdicts on the scene's changes, and what stays unconfirmed.
    "one_train_each_over_a_fixed_telegram": (sending([speeds(*FAST)]), sending([speeds(*SLOW)]), [YES], []),
    "a_fixed_telegram_with_a_new_counter_and_scale": (
        sending([speeds(*FAST)]),
        sending([speeds((0, 140), (800, 100))]),
        [NO],
        ["V_STATIC 160 km/h to 100 km/h"],
    ),
    "a_train_whose_clock_was_never_set": (groups(105), groups(105), [None], []),
    "a_speed_under_one_aspect": (
        sending(scenes.CLEAR, scenes.STOP, scenes.DIVERGING),
        sending(scenes.CLEAR_BUT_SLOW, scenes.STOP, scenes.DIVERGING),
        [YES],
        [],
    ),
    "an_aspect_replaced_for_good": (*(sending([signal(v, 2000)], scenes.STOP) for v in (160, 120)), [YES], []),
    "a_tsr_moved": (sending([tsr()]), sending([tsr(at=600)]), [YES, NO], []),
    "a_release_speed": (*[sending([signal(160, 1000, q_dangerpoint=1, d_dp=50, v_releasedp=6)])] * 2, [NO], []),
    "one_link_is_longer": (*(sending([links((500, 106), (d, 107), (400, 108))]) for d in (700, 750)), [YES], []),
    "a_header": (sending([]), sending([], q_link=0), [YES], []),
    "a_change_that_was_taken_back": (sending([speeds(*FAST)]), sending([speeds(*FAST)]), [YES, NO], []),
    "a_change_well_before": (
        sending([speeds(*SLOW)]),
        sending([speeds(*SLOW), packet(66, q_dir=1, nid_tsr=4)]),
        [],
        ["packet added"],
    ),
    "groups_come_and_go": (groups(101, 102, 103, 105), groups(101, 103, 104, 105, 106), [YES, YES], ["group added"]),
    "a_group_is_renumbered": (groups(101, 102, 103), groups(101, 102, 103), [NO, NO], []),
    "the_last_group_is_renumbered": (groups(101, 102, 103), groups(101, 102), [YES, None], []),
    "the_last_group_goes": ([], [], [None], []),
    "trains_stop_short_of_the_last_group": (
        groups(101, 102, 103),
        groups(101, 102, at_102=700),
        [],
        ["moved, kilometre 0.6 to 0.7", "group removed"],
    ),
    "a_group_is_moved_and_turned": (groups(101, 102), groups(101, 102, at_102=650), [], []),
}


def table(edition):
    yield "nid_c,nid_bg,kilometre,nominal_direction,telegram"
    for name, case in CASES.items():
        nid_c = SCENES[name][0]
        for nid_bg, metres, aspects, header in case[edition]:
            turned = edition and (name, nid_bg) == ("a_group_is_moved_and_turned", 102)
            start = f"{nid_c},{nid_bg},{metres / 1000:.3f},{'down' if turned else 'up'},"
            header = {"nid_c": nid_c, "nid_bg": nid_bg, "n_total": 1, "m_mcount": 255, "q_link": 1} | header
            for n_pig, packets in [*((0, each) for each in aspects), *[(1, [])] * bool(aspects)]:
                yield start + encoder.telegram("2.0", packets, n_pig=n_pig, **header).hex()
            if not aspects:
                yield start


@pytest.fixture(scope="module")
def diff(warehouse, tmp_path_factory):
    folder = tmp_path_factory.mktemp("designed")
    copy = shutil.copytree(warehouse, folder / "w")
    for edition, valid_from in enumerate((None, CUT.date())):
        (folder / "design.csv").write_text("\n".join(table(edition)))
        trackrecord.import_design(folder / "design.csv", copy, valid_from)
    return lambda *arguments: CliRunner().invoke(main, ["diff", "-w", str(copy), *map(str, arguments)])


@pytest.fixture(scope="module")
def report(diff):
    return json.loads(diff("--at", CUT.isoformat(), "--json").stdout)


@pytest.mark.parametrize("name", CASES)
def test_changes_are_sorted_and_the_unconfirmed_listed(report, name):
    *_, verdicts, awaited = CASES[name]
    changes, unconfirmed = (
        [each for each in report[key] if each["nid_c"] == SCENES[name][0]] for key in ("changes", "unconfirmed")
    )
    assert [each["design"] for each in changes] == verdicts
    assert len(unconfirmed) == len(awaited), unconfirmed
    assert all(words in each["text"] for words, each in zip(awaited, unconfirmed, strict=True)), unconfirmed


def test_the_design_is_silent_on_what_an_rbc_sends(report):
    assert {each["design"] for each in report["changes"] if each["medium"] == "radio"} == {None}


def test_the_terminal_and_the_page_say_so_and_the_status_stays(diff, tmp_path):
    area = SCENES["a_fixed_telegram_with_a_new_counter_and_scale"][0]
    result = diff("--at", CUT.isoformat(), "--area", area, "-o", tmp_path / "diff.html")
    assert result.exit_code == 0
    assert "(packet 27, nominal): not in the design (edition 2)" in result.stdout
    for text in (result.stdout, (tmp_path / "diff.html").read_text()):
        assert "0 as designed, 1 not in the design, 0 on which it is silent; 1 designed change not yet" in text
        assert "V_STATIC 160 km/h to 100 km/h" in text


def test_without_a_design_nothing_is_said_of_one(compared):
    document = compared("one_train_each_over_a_fixed_telegram").to_json()
    assert "design" not in document["changes"][0]
    assert "unconfirmed" not in document
