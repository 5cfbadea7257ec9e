"""The version to decode with: its own, its session's, the header's, the configured one, or by fit."""

import pytest

from tests.decoders.kernel import oracle
from trackrecord.decoders import batch
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.language import encoder, versions

SPEED_PROFILE = encoder.packet(27, sections=[{"v_static": 20, "categories": [{"v_diff": 24}]}] * 5)


def radio(nid, version="2.0", *packets, rbc=1, engine=7, source="rbc", header=None, **columns):
    place = {"nid_engine": engine, "source": source, "nid_c": 300, "nid_rbc": rbc, "header_version": header}
    return {"medium": "radio", "payload": encoder.radio(nid, version, packets, **columns), **place}


def announce(m_version, **place):
    return radio(32, m_version=m_version, **place)


def assigned(*rows, sessions=None, configured=None):
    table, _ = versions.assign(oracle.envelopes(rows), sessions, configured)
    return [(row["m_version"], row["version_source"]) for row in table.to_pylist()]


def decoded(*rows):
    return batch.decode_messages(versions.assign(oracle.envelopes(rows))[0])


def test_a_telegram_names_its_own_version():
    telegram = radio(24, header=32) | {"medium": "balise", "payload": encoder.telegram("1.1")}
    assert assigned(announce(33), telegram, configured="3.0")[1] == (17, "telegram")


def test_the_session_comes_first_then_the_header_then_the_configuration_then_the_lengths():
    message = radio(24, "1.0", SPEED_PROFILE, source="jru", header=32)
    bare = radio(24, "1.0", SPEED_PROFILE)
    assert assigned(announce(16, source="jru"), message, configured="2.1")[1] == (16, "session")
    assert assigned(message, configured="2.1") == [(32, "header")]
    assert assigned(bare, configured="2.1") == [(33, "configured")]
    assert assigned(bare) == [(17, "fit")]


def test_a_version_without_a_grammar_is_passed_over():
    assert assigned(announce(112, header=32), radio(24, header=0), configured="1.0") == [
        (32, "header"),
        (16, "configured"),
    ]


def test_an_unknown_y_is_read_as_the_highest_known():
    (message,) = decoded(announce(19), radio(24, "1.1", SPEED_PROFILE))["messages"].to_pylist()[1:]
    assert (message["system_version"], message["language"], message["complete"]) == ("1.3", 17, True)


def test_an_unknown_configured_version_is_refused():
    with pytest.raises(UsageError, match=r"7\.0 is not known"):
        assigned(radio(24), configured="7.0")


def test_two_rbcs_in_a_handover_each_keep_their_version():
    old, new = ({"rbc": rbc, "source": "jru", "header": 16} for rbc in (1, 2))
    tables = decoded(
        announce(16, **old),
        radio(155, **new),
        announce(32, **new),
        radio(24, "1.0", SPEED_PROFILE, **old),
        radio(24, "2.0", SPEED_PROFILE, **new),
        radio(39, **old),
        radio(24, "2.0", SPEED_PROFILE, **new),
    )
    assert tables["packet_27"]["language"].to_pylist() == [16, 32, 32]
    assert len(tables["decode_faults"]) == 0


@pytest.mark.parametrize("other", [{"engine": 8}, {"rbc": 2}, {"source": "jru"}])
def test_a_session_belongs_to_one_engine_rbc_and_source(other):
    assert assigned(announce(16), radio(24, **other), configured="2.0")[1] == (32, "configured")


def test_a_session_lasts_through_message_39_or_until_the_next_initiation():
    rows = [announce(16), radio(39), radio(24), announce(17), radio(155), announce(33), radio(24)]
    assert [version for version, _ in assigned(*rows, configured="2.0")] == [16, 16, 32, 17, 32, 33, 33]


def test_message_38_of_baseline_4_leaves_the_session_standing():
    assert assigned(announce(48), radio(159, "3.0"), radio(38, "3.0"), radio(24, "3.0")) == [(48, "session")] * 4


def test_open_sessions_carry_over_to_the_next_batch():
    _, sessions = versions.assign(oracle.envelopes([announce(16), announce(17, rbc=2), radio(39, rbc=2)]))
    _, sessions = versions.assign(oracle.envelopes([]), sessions)
    later = assigned(radio(24), radio(24, rbc=2), sessions=sessions, configured="2.0")
    assert later == [(16, "session"), (32, "configured")]


def test_a_message_that_fits_any_version_follows_the_others_of_its_session():
    assert assigned(radio(24), radio(24, "1.0", SPEED_PROFILE), radio(24, rbc=2)) == [(17, "fit")] * 2 + [(33, "fit")]


def test_earlier_and_later_sessions_have_no_say_in_a_fit():
    telling = radio(24, "1.0", SPEED_PROFILE)
    found = assigned(telling, radio(155), announce(16), radio(39), telling, radio(39), radio(24))
    assert [found[1], found[-1]] == assigned(radio(155)) + assigned(radio(24)) == [(33, "fit")] * 2


def test_a_baseline_2_recorder_speaks_version_1_unless_the_lengths_deny_it():
    rows = [radio(24, source="jru"), radio(24, "2.0", SPEED_PROFILE, source="jru", engine=8)]
    assert assigned(*rows) == [(16, "fit"), (33, "fit")]


@pytest.mark.parametrize(("spoken", "language"), [("2.1", 33), ("2.3", 35)])
def test_a_newer_rbc_speaks_the_language_of_an_older_train(spoken, language):
    tables = decoded(announce(35), radio(136, spoken, encoder.packet(0, m_mode=6, m_level=3)))
    (report,) = tables["train_packet_0"].to_pylist()
    assert (report["language"], report["m_mode"], report["m_level"]) == (language, 6, 3)
    assert tables["messages"]["system_version"].to_pylist() == ["2.3", "2.3"]
    assert len(tables["decode_faults"]) == 0


def test_a_message_that_is_wrong_for_its_session_stays_a_fault():
    faults = decoded(announce(32), radio(24, "1.0", SPEED_PROFILE))["decode_faults"]
    assert "packet_length" in faults["kind"].to_pylist()
