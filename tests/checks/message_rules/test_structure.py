from tests.checks.message_rules.cases import BOTH, REVERSE, Cases, Sent, group, loop, p, raw_radio, rbc, riu, train
from trackrecord.decoders.language.encoder import packet, radio

cases = Cases()
TWINS = [{"m_dup": 1}, {"m_dup": 2}]

cases.of("packet-repeated")
cases.passes("one for each direction", group([p(21)], [p(21, q_dir=REVERSE)]))
cases.raises("in one telegram", group([p(21), p(21)]), alone=True)
cases.raises("in two balises", group([p(21)], [], [p(21)]), says="N_PIG 0 and 2", alone=True)
cases.raises("both directions and one", group([p(21, q_dir=BOTH)], [p(21, q_dir=REVERSE)]))
cases.raises("both directions twice", rbc(24, p(21, q_dir=BOTH), p(21, q_dir=BOTH)), says="both directions")
cases.raises("once as infill", group([p(21), p(136), p(21)]))
cases.raises("in a loop", loop(p(136), p(12), p(12)), alone=True)
cases.passes("duplicates that differ", group([p(21)], [p(21), p(27)], headers=TWINS))
cases.raises("within the unused duplicate", group([p(21), p(21)], [p(21)], headers=TWINS))
cases.raises("a third balise beside duplicates", group([p(21)], [p(21)], [p(21)], headers=[*TWINS, {}]))
cases.passes("the group passed twice", group([p(21)], []), group([p(21)], []))
cases.passes("there and back", group([p(21)], [p(27)]), group([p(21)], [p(27)], order=[1, 0]))
cases.passes("two groups", group([p(21)]), group([p(21)], nid_bg=2))
cases.passes("one number in two countries", group([p(21)]), group([p(21)], nid_c=301))
cases.cannot_judge("a balise is missing", group([p(21)], [p(21)], order=[1]))
cases.ignores("1: packet 44", group([p(44), p(44)], [p(44)]))
cases.passes("2: different TSRs", group([p(65, nid_tsr=1)], [p(65, nid_tsr=2)]))
cases.ignores("2: non-revocable TSRs", group([p(65, nid_tsr=255)], [p(65, nid_tsr=255)]))
cases.passes("2: one TSR in each direction", group([p(65, nid_tsr=1)], [p(65, nid_tsr=1, q_dir=REVERSE)]))
cases.raises("2: the same TSR", group([p(65, nid_tsr=1)], [p(65, nid_tsr=1, d_tsr=9)]), says="NID_TSR 1")
cases.passes("3: different revocations", rbc(24, p(66, nid_tsr=130), p(66, nid_tsr=131)))
cases.raises("3: the same revocation", rbc(24, p(66, nid_tsr=130), p(66, nid_tsr=130)))
cases.passes("4: the same reference in each balise", group([p(136, nid_bg=7)], [p(136, nid_bg=7)]))
cases.passes("4: one for each direction", group([p(136, nid_bg=7), p(136, nid_bg=8, q_dir=REVERSE)]))
cases.raises("4: different references", group([p(136, nid_bg=7)], [p(136, nid_bg=8)]), says="different infill")
cases.raises("4: another country", group([p(136, nid_bg=7)], [p(136, nid_bg=7, q_newcountry=1, nid_c=5)]))
cases.raises("4: twice in a telegram", group([p(136, nid_bg=7), p(136, nid_bg=7)]), alone=True)
cases.raises("4: twice in a loop", loop(p(136), p(136)))
cases.passes("5: different crossings", group([p(88, nid_lx=1)], [p(88, nid_lx=2, d_lx=50)]))
cases.raises("5: the same crossing", group([p(88, nid_lx=1)], [p(88, nid_lx=1)]), says="NID_LX 1", alone=True)
cases.ignores("6 to 8: packets 0, 145 and 254", group([p(0), p(145), p(254)], [p(0), p(145), p(254)]))
cases.ignores("8: packet 200", group([p(200)], [p(200)], version="1.1"))
cases.raises("6: only in a balise group", loop(p(254), p(254)))
cases.passes("9: different covers", group([p(6, nid_vbcmk=1), p(6, nid_vbcmk=2), p(6, nid_vbcmk=1, nid_c=5)]))
cases.raises("9: the same cover", group([p(6, nid_vbcmk=1)], [p(6, nid_vbcmk=1)]), says="NID_VBCMK 1")
cases.passes("a train's packet 44", train(136, packet(0), packet(44), packet(44)))
cases.raises("a train's packet 4", train(136, packet(0), packet(4), packet(4)), says="The train", alone=True)

cases.of("packet-not-allowed")
cases.passes("each by its medium", group([p(12), p(46)]), rbc(3, p(15), p(57)), riu(37, p(136), p(12)), loop(p(13)))
cases.raises("packet 15 by balise", group([], [p(15)]), says="by a balise", alone=True)
cases.raises("packet 13 by balise", group([p(13)]), alone=True)
cases.raises("packet 12 by RBC", rbc(24, p(12)), says="by an RBC", alone=True)
cases.raises("an RIU's packet by RBC", rbc(24, p(143)), alone=True)
cases.raises("an MA in a general message", rbc(24, p(15)), says="message 24", alone=True)
cases.raises("a packet in a message without any", rbc(8, p(21)), alone=True)
cases.passes("message 28 with linking in version 1", rbc(28, p(5), version="1.0"))
cases.raises("message 28 with linking in version 2", rbc(28, p(5)))
cases.raises("packet 67 by RBC in version 2", rbc(24, p(67)))
cases.passes("packet 67 by RBC in version 3", rbc(24, p(67), version="3.0"))
cases.passes("a train's optional packet", train(132, packet(0), packet(9)))
cases.raises("a train's packet in another message", train(136, packet(0), packet(9)), alone=True)
cases.passes("the cover marker first", group([p(0), p(21)]))
cases.raises("the cover marker later", group([p(21), p(0)]), says="first packet")

cases.of("packet-missing")
cases.passes("all there", rbc(3, p(15)), riu(37, p(136), p(12)), train(129, packet(1), packet(11)))
for nid in (3, 9, 33):
    cases.raises(f"message {nid} without an MA", rbc(nid), says="lacks packet 15", alone=True)
cases.raises("infill without an MA", riu(37, p(136), p(21)), says="lacks packet 12", alone=True)
cases.raises("no position report", train(136), says="lacks packet 0 or 1", alone=True)
cases.raises("no train data", train(129, packet(0), version="1.0"), says="lacks packet 11")
cases.cannot_judge("wrong length", rbc(3, p(21), l_message=50))

cases.of("spare-value")
cases.passes("the highest speed", group([p(65, v_tsr=120)]))
cases.raises("the next speed", group([], [p(65, v_tsr=121)]), says="V_TSR = 121 in packet 65", alone=True)
cases.passes("a special value", group([p(27, sections=[{}, {"v_static": 127}])]))
cases.raises("in two iterations", group([p(27, sections=[{"v_static": 126}] * 2)]))
cases.raises("Q_SCALE", group([p(21, q_scale=3)]), alone=True)
cases.raises("Q_DIR", group([p(21, q_dir=3)]), alone=True)
cases.raises("M_DUP", group([], headers=[{"m_dup": 3}]), says="the header", alone=True)
cases.passes("LS in version 2", group([p(80, profiles=[{"m_mamode": 2}])]))
cases.raises("LS in version 1", group([p(80, profiles=[{"m_mamode": 2}])], version="1.1"), says="version 1.1")
cases.raises("a variable of the message", rbc(34, q_scale=3), says="message 34")
cases.raises("from the train", train(136, packet(0, m_level=7)), alone=True)
cases.cannot_judge("a newer version", group([p(65, v_tsr=121)], version="2.7"))


def counted(*counters, **options):
    return group(*[[]] * len(counters), headers=[{"m_mcount": counter} for counter in counters], **options)


cases.of("group-inconsistent")
cases.passes("equal counters", counted(7, 7))
cases.passes("255 fits any", counted(255, 7, 255))
cases.raises("different counters", counted(7, 8), says="M_MCOUNT: 7, 8", alone=True)
cases.raises("different beside 255", counted(0, 255, 253))
cases.raises("254 and 255", counted(254, 255), says="254")
cases.raises("254 twice", counted(254, 254))
cases.raises("254 in a single balise", counted(254))
cases.passes("another aspect next time", counted(7, 7), counted(8, 8), counted(9, 9, order=[1, 0]))
cases.raises("N_TOTAL", group([], [], headers=[{"n_total": 1}, {"n_total": 2}]), says="N_TOTAL: 1, 2")
cases.raises("N_PIG beyond N_TOTAL", group([], headers=[{"n_pig": 1}]), says="N_PIG = 1")
cases.raises("duplicates", group([], [], headers=[{"m_dup": 1, "m_mcount": 1}, {"m_dup": 2, "m_mcount": 2}]))
cases.passes("a default duplicate", group([p(254)], [], headers=[{"m_dup": 1, "m_mcount": 254}, {"m_dup": 2}]))
cases.passes("one of two duplicates read", group([], [], headers=TWINS, order=[1]))
cases.cannot_judge("a balise is missing", counted(7, 7, 8, order=[0, 1]))

cases.of("duplicate-differs")


def twins(first, second, **options):
    return group(first, second, headers=TWINS, **options)


cases.passes("the same", twins([p(21), p(27)], [p(21), p(27)]))
cases.passes("in another order", twins([p(21), p(27)], [p(27), p(21)]))
cases.passes("one packet for both directions", twins([p(21, q_dir=2)], [p(21, q_dir=0), p(21, q_dir=1)]))
cases.passes("other filler", group([p(21)], [p(21)], headers=[{"m_dup": 1, "user_bits": 210}, {"m_dup": 2}]))
cases.passes("a default telegram", twins([p(254)], [p(21)]))
cases.passes("data for an STM", twins([p(44, nid_xuser=102, data=b"a")], [p(44, nid_xuser=102, data=b"b")]))
cases.raises("other data", twins([p(44, nid_xuser=9, data=b"a")], [p(44, nid_xuser=9, data=b"b")]))
cases.raises("a TSR in one", twins([p(65)], []), says="only N_PIG 0 has this packet 65", alone=True)
cases.raises("another speed", twins([p(65, v_tsr=8)], [p(65, v_tsr=9)]), says="packet 65 is not the same")
cases.raises("another direction", twins([p(21)], [p(21, q_dir=0)]))
cases.raises("both are default telegrams", twins([p(254), p(21)], [p(254)]))
cases.raises("Q_LINK", group([], [], headers=[{"m_dup": 1, "q_link": 0}, {"m_dup": 2}]), says="Q_LINK")
cases.raises("marked by one only", group([p(21)], [], headers=[{}, {"m_dup": 2}]))
cases.raises("no next balise", group([], [], headers=[{}, {"m_dup": 1}]), says="is the last", alone=True)
cases.raises("no previous balise", group([], headers=[{"m_dup": 2}]), says="is the first", alone=True)
cases.cannot_judge("one was missed", twins([p(21)], [], order=[1]))
cases.cannot_judge("one is broken", twins([p(21)], [p(21, l_packet=55)]))
cases.cannot_judge(
    "the aspect changed", group([p(21)], [], headers=[{"m_dup": 1, "m_mcount": 1}, {"m_dup": 2, "m_mcount": 2}])
)
cases.ignores("no duplicates", group([p(21)], []))

cases.of("packet-not-allowed")


def ended(data, bits):
    """A radio message of this many bits, and then packet 255."""
    size = (bits + 15) // 8
    value = (int.from_bytes(data) >> -bits % 8 << 8 | 255) << -bits % 8
    return (value + (size - len(data) << 8 * size - 18)).to_bytes(size)


for version in ("1.0", "2.1", "3.0"):
    cases.raises(f"255 in {version}", raw_radio(ended(radio(24, version), 75), version), says="Packet 255", alone=True)
cases.raises("255 after a packet", raw_radio(ended(radio(24, "2.0", [p(21)]), 75 + 54)), alone=True)
cases.raises("255 from a train", Sent(10, ended(radio(146, "2.0"), 106), body={"nid_rbc": 1}), says="to an RBC")
cases.ignores("padding of ones", raw_radio(radio(24, "2.0")[:-1] + b"\x1f"))

cases.of("driver-input-out-of-range")
cases.passes("SR at its limits", Sent(25, b"", body={"d_sr": 100000, "v_sr": 600}))
cases.raises("SR distance", Sent(25, b"", body={"d_sr": 100001}), says="100001 m")
cases.raises("SR speed", Sent(25, b"", body={"v_sr": 605}))
for percentage in (10, 250):
    cases.passes(f"{percentage} %", Sent(2, b"", body={"m_brake_percentage": percentage, "v_maxtrain": 120}))
for percentage in (9, 251):
    cases.raises(f"{percentage} %", Sent(2, b"", body={"m_brake_percentage": percentage}), severity="info")
cases.raises("maximum speed", Sent(2, b"", body={"m_brake_percentage": 99, "v_maxtrain": 121}), severity="info")

judged, test_case = cases.fixture(), cases.test()
