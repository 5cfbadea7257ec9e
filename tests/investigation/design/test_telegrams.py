"""Two designed telegrams, variable by variable."""

from random import Random

from trackrecord.decoders.language.encoder import packet, raw_packet, telegram
from trackrecord.investigation.design import telegrams


def told(old, new):
    return [change.text for change in telegrams.changes(old, new)]


def sending(*packets, **header):
    return telegram("2.1", packets, nid_c=300, nid_bg=1, **header)


def tsr(**values):
    return packet(65, **{"q_dir": 1, "q_scale": 1, "nid_tsr": 4, "d_tsr": 100, "l_tsr": 200, "v_tsr": 8} | values)


def speeds(*steps):
    listed = [{"d_static": metres, "v_static": raw} for metres, raw in steps]
    return packet(27, q_dir=1, q_scale=1, sections=listed)


def test_a_variable_is_named_with_its_packet():
    assert told([sending(tsr())], [sending(tsr(v_tsr=12, nid_tsr=5), m_mcount=3)]) == [
        "M_MCOUNT 0 to 3",
        "packet 65 (nominal): NID_TSR 4 to 5",
        "packet 65 (nominal), from 100 m: V_TSR 40 km/h to 60 km/h",
    ]


def test_a_variable_in_a_list_is_named_with_its_iteration():
    old, new = (sending(speeds((0, 20), (500, raw), (300, 20), (900, 127))) for raw in (16, 12))
    assert told([old], [new]) == ["packet 27 (nominal), iteration 2, from 500 m to 800 m: V_STATIC 80 km/h to 60 km/h"]


def test_a_link_that_is_taken_out_is_one_removed_iteration():
    def linking(*links):
        return sending(packet(5, q_dir=1, q_scale=1, links=[{"d_link": m, "nid_bg": group} for m, group in links]))

    (change,) = telegrams.changes([linking((100, 2), (100, 3), (100, 4))], [linking((100, 2), (200, 4))])
    assert (change.kind, change.subject, change.iteration, change.from_m) == ("removed", "iteration", 2, 200)


def test_packets_are_added_and_removed_whole_even_if_unknown():
    removed, added = telegrams.changes([sending(tsr())], [sending(raw_packet(250, 8, 0xAB))])
    assert [(each.kind, each.nid_packet) for each in (removed, added)] == [("removed", 65), ("added", 250)]
    (changed,) = telegrams.changes([sending(raw_packet(250, 8, 0xAB))], [sending(raw_packet(250, 8, 0xAC))])
    assert (changed.before.value, changed.after.value) == ("AB", "AC")


def test_the_telegrams_of_a_switchable_balise_are_paired_by_likeness():
    old = [sending(tsr()), sending(speeds((0, 20)))]
    assert told(old, old[::-1]) == []
    new = [sending(speeds((0, 20))), sending(), sending(tsr(v_tsr=6))]
    assert told(old, new) == [
        "packet 65 (nominal), from 100 m: V_TSR 40 km/h to 30 km/h",
        "telegram added, packets none",
    ]


def test_no_changed_bit_goes_without_a_name():
    draw, old = Random(17), sending(tsr(), speeds((0, 20), (500, 16), (900, 127)))
    for bit in draw.sample(range(16, 8 * len(old)), 120):
        new = (int.from_bytes(old) ^ 1 << bit).to_bytes(len(old))
        texts = told([old], [new])
        assert texts and not any("payload" in text for text in texts), bit
