import contextlib

import pytest

import trackrecord
from tests.checks.journey import Train, packet, write
from tests.trackrecord.calling import HOSTILE, HOSTILE_NAME, call
from trackrecord.decoders.language import encoder

_RULE = """/*
id = "any-text"
title = "A text was shown"
severity = "error"
clause = "None"
scope = "message"
explanation = "It repeats recorded text."
action = "None."
*/
SELECT message_id AS record_id, true AS failed, x_text AS summary, {text: x_text} AS evidence FROM packet_72
"""
_CONFIG = """
[rules]
folder = "rules"
select = ["any-text", "tsr-on-single-balise"]
[quality]
enabled = false
[[waiver]]
rule = "tsr-on-single-balise"
reason = "<b>laid in spring</b>"
expires = 2999-01-01
"""


def _scripted_trains():
    """1: hostile text, an MA and brakes. 2: only in the RBC's log. 3, 4: other issues. 5: a clock that is unset."""
    train = Train(1, level="2", version="2.1", log=True, rbc_clock_s=2).drive(100).pass_group(7).drive(100)
    train.record(20, v_perm=60, v_sbi=65, v_target=40, d_target=1200, v_release=1023, m_sdmtype=1, m_sdmsupstat=4)
    train.receive(3, packet(15, l_endsection=4210), packet(65, nid_tsr=9, d_tsr=900, l_tsr=300, v_tsr=8))
    train.drive(100).receive(24, packet(72, x_text=HOSTILE)).record(18, x_text=HOSTILE)
    train.pass_group(8, packet(65, nid_tsr=1, d_tsr=5000, l_tsr=10, v_tsr=8), balises=1, linked=False)
    train.send(136, train.position_report()).receive(24, jru=False).drive(60).send(136, train.position_report())
    train.drive(140).record(3, m_brake_command_state=1).drive(100).record(3, m_brake_command_state=0).drive(100)
    logged = train.follower(jru=False, speed=90).drive(100).pass_group(7).drive(500)
    logged.change(mode="TR").drive(100)
    old = train.follower(issue="3.1.0", version="2.0", log=False).drive(100)
    old.record(20, v_perm=100, v_sbi=105, v_target=1023, d_target=32767, v_release=30, m_sdmtype=2).drive(100)
    oldest = train.follower(issue="2.3.0", log=False, speed=20, version="1.0")
    header = {"nid_engine": oldest.nid_engine, "v_train": 4, "m_mode": 0, "m_level": 2}
    oldest.records += [encoder.jru("2.3.0", 1, time=oldest.time, header=header)] * 3
    oldest.records.append(encoder.jru("2.3.0", 21, time=oldest.time, header=header, v_target=16))
    train.follower(log=False).drive(300).set(time=None).record().record(3, m_brake_command_state=1)
    return train.fleet


@pytest.fixture(scope="session")
def scripted_warehouse(tmp_path_factory):
    """A few scripted trains, with hostile text in their messages, their files' names and the warehouse's own."""
    folder = tmp_path_factory.mktemp("scripted")
    (folder / "rules").mkdir()
    (folder / "rules" / "any-text.sql").write_text(_RULE)
    (folder / "trackrecord.toml").write_text(_CONFIG)
    (folder / "in").mkdir()
    write(_scripted_trains(), folder / "in")
    (folder / "in" / "3.3.0.jru").rename(folder / "in" / f"{HOSTILE_NAME}.jru")
    (folder / "in" / f"{HOSTILE_NAME}.bin").write_bytes(b"\x07" * 3 + HOSTILE.encode())
    warehouse = folder / "it's a [ware]house"
    trackrecord.run(folder / "in", warehouse, config=folder / "trackrecord.toml")
    return warehouse


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder in which `trackrecord demo` ran, and what it printed."""
    folder = tmp_path_factory.mktemp("demo")
    with contextlib.chdir(folder):
        result = call("demo")
    assert result.exit_code == 0, result.output
    return folder, result.stdout
