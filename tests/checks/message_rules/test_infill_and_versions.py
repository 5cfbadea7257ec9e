from tests.checks.message_rules.cases import BOTH, REVERSE, Cases, group, loop, p, rbc, riu, train
from trackrecord.decoders.language.encoder import packet, raw_packet

cases = Cases()
INFILL = p(136, nid_bg=7)

cases.of("infill-packet-not-permitted")
cases.passes("an MA and its description", group([p(42), INFILL, p(12), p(21), p(27)], [INFILL, p(5)]))
cases.raises("a session order", group([], [INFILL, p(12), p(42)]), says="Packet 42", alone=True)
cases.raises("for both directions", group([INFILL, p(42, q_dir=BOTH)]), alone=True)
cases.raises("136 for both directions", group([p(136, q_dir=BOTH), p(42, q_dir=REVERSE)]), alone=True)
cases.passes("infill ends with its telegram", group([INFILL, p(12)], [p(42)]))
cases.ignores("the other direction", group([INFILL, p(42, q_dir=REVERSE)]))
cases.raises("in a loop", loop(INFILL, p(12), p(3)), alone=True)
cases.raises("from an RIU", riu(37, INFILL, p(12), p(72)), alone=True)
cases.passes("133 in version 2", group([INFILL, p(133)]))
cases.raises("133 in version 1", group([INFILL, p(133)], version="1.0"), alone=True)
cases.raises("88 in version 1", group([INFILL, p(88)], version="1.1"), alone=True)
cases.passes("version 1.1's own", group([INFILL, p(206), p(207), p(239)], version="1.1"))
cases.passes("66 and an STM's 44 in 2.1", group([INFILL, p(66), p(44, nid_xuser=102)], version="2.1"))
cases.raises("66 in 2.2", group([INFILL, p(66)], version="2.2"))
cases.raises("an STM's 44 in 3.0", group([INFILL, p(44, nid_xuser=102)], version="3.0"), says="NID_XUSER = 102")
cases.passes("another 44 in 3.0", group([INFILL, p(44, nid_xuser=101)], version="3.0"))
cases.cannot_judge("unknown in a newer version", group([INFILL, raw_packet(99, q_dir=1)], version="2.7"))

cases.of("infill-opposite-direction")
cases.raises("after 136", group([], [INFILL, p(12), p(21, q_dir=REVERSE)]), says="reverse", alone=True)
cases.passes("before 136", group([p(21, q_dir=REVERSE), INFILL, p(12)]))
cases.passes("for both directions", group([INFILL, p(21, q_dir=BOTH)]))
cases.passes("with its own 136", group([INFILL, p(12), p(136, q_dir=REVERSE), p(12, q_dir=REVERSE)]))
cases.passes("in the next balise", group([INFILL, p(12)], [p(21, q_dir=REVERSE)]))

cases.of("non-infill-packet-from-infill-device")
cases.passes("a loop's own", loop(p(13), p(44), p(180), p(254), INFILL, p(12)))
cases.raises("a loop without 136", loop(p(12)), alone=True)
cases.raises("a loop before 136", loop(p(21), INFILL, p(12)), alone=True)
cases.raises("a loop, the other direction", loop(INFILL, p(12), p(21, q_dir=REVERSE)), alone=True)
cases.raises("an RIU's packet from a loop", loop(p(45)), alone=True)
cases.passes("an RIU's own", riu(24, p(44), p(45), p(143), p(180), p(254)), riu(32, m_version=32), riu(39))
cases.passes("an infill MA", riu(37, INFILL, p(12), p(21)))
cases.raises("a loop's packet from an RIU", riu(24, p(13)), alone=True)
cases.raises("a TSR from an RIU", riu(24, p(65)), alone=True)
cases.raises("an RBC's message from an RIU", riu(3, p(15)), says="message 3", alone=True)
cases.ignores("a balise", group([p(21), INFILL]))

cases.of("infill-level-transition-now")
for distance in (0, 32766):
    cases.passes(f"{distance} m", group([INFILL, p(41, d_leveltr=distance)]))
cases.raises("now", group([], [INFILL, p(41, d_leveltr=32767)]), alone=True)
cases.raises("from an RIU", riu(37, INFILL, p(12), p(41, d_leveltr=32767), version="1.0"))
cases.ignores("before 136", group([p(41, d_leveltr=32767), INFILL]))
cases.ignores("in another balise", group([INFILL], [p(41, d_leveltr=32767)]))

cases.of("unknown-system-version")
for version in ("1.0", "1.1", "2.0", "2.1", "2.2", "2.3", "3.0"):
    cases.passes(version, group([], version=version))
for version in ("0.1", "4.0", "7.15"):
    cases.raises(version, group([p(21)], version=version), says=version, alone=True)
for version in ("1.2", "2.4", "3.1"):
    cases.raises(version, group([p(21)], version=version), severity="warning", alone=True)
cases.raises("a loop", loop(version="4.0"), alone=True)
cases.passes("message 32", rbc(32, m_version=33))
cases.raises("message 32 with 4.0", rbc(32, m_version=64), rbc(24), says="Message 32", alone=True)
cases.raises("packet 2", group([p(2, m_version=64)]), says="Packet 2", alone=True)

cases.of("packet-not-in-version")
for later in (p(2, m_version=17), p(6), p(135), p(145), p(200), p(206), p(207, q_trackinit=1), p(239)):
    cases.passes(f"{later.nid} in 1.1", group([later], version="1.1"))
    cases.raises(f"{later.nid} in 1.0", group([], [later], version="1.0"), says="version 1.0", alone=True)
for nid in (40, 52, 69, 88, 180, 181):
    cases.raises(f"{nid} in 1.1", group([p(nid), p(21)], version="1.1"), alone=True)
cases.raises("the cover marker of version 2", group([p(0, nid_vbcmk=5), p(21)], version="1.1"), alone=True)
cases.raises("206 in 2.0", group([p(206)]), says="only in 1.1", alone=True)
cases.raises("73 in 2.1", group([p(73)], version="2.1"))
cases.raises("72 by balise in 2.2", group([p(72)], version="2.2"))
cases.passes("72 by RBC in 2.2", rbc(24, p(72), version="2.2"))
cases.raises("in no version", group([raw_packet(99, 8, q_dir=1), p(21)]), says="no system version", alone=True)
cases.cannot_judge("in a newer version", group([raw_packet(99, 8, q_dir=1)], version="2.7"))
cases.passes("each balise has its version", group([], [p(145)], headers=[{"version": "1.0"}, {"version": "1.1"}]))
cases.raises("the session is 1.0", rbc(32, m_version=16), rbc(24, p(206), version="1.1"), alone=True)
cases.passes("the session is 1.1", rbc(32, m_version=17), rbc(24, p(206), version="1.0"))
cases.raises("a train's packet 5 in version 1", train(136, packet(0), packet(5), version="1.0"), alone=True)

cases.of("message-not-in-version")
cases.passes("158 in version 2", train(158, packet(0)))
cases.raises("158 in version 1", train(158, packet(0), version="1.0"), says="version 1.0", alone=True)
cases.passes("5 in 3.0", rbc(5, version="3.0"))
cases.raises("5 in 2.1", rbc(32, m_version=33), rbc(5, version="3.0"), alone=True)
cases.raises("in no version", rbc(99), says="no system version", alone=True)
cases.cannot_judge("in a newer version", rbc(32, m_version=39), rbc(99))


def versions(*each, **options):
    return group(*[[]] * len(each), headers=[{"version": version} for version in each], **options)


cases.of("group-version-mixed")
cases.passes("1.0 and 1.1", versions("1.0", "1.1"))
cases.raises("1.1 and 2.0", versions("1.1", "1.1", "2.0"), says="1.1, 1.1, 2.0", alone=True)
cases.passes("two groups", versions("1.0", "1.0"), versions("2.0", "2.0", nid_bg=2))
cases.passes("beside an RBC of version 1", rbc(32, m_version=16), versions("2.0", "2.1"))
cases.cannot_judge("a balise is missing", versions("1.0", "2.0", order=[0]))

cases.of("braking-values-without-national-values")
VALUES = p(3, countries=[{}])
cases.passes("in another balise", group([p(203)], [VALUES], version="1.1"))
cases.passes("by radio", rbc(24, VALUES, p(203), version="1.1"))
cases.raises("alone", group([p(203)], [], version="1.1"), alone=True)
cases.raises("the other direction", group([p(203, q_dir=REVERSE)], [VALUES], version="1.1"))
cases.raises("the message before", rbc(24, VALUES, version="1.1"), rbc(24, p(203), version="1.1"))
cases.cannot_judge("a balise is missing", group([p(203)], [VALUES], version="1.1", order=[0]))

cases.of("fixed-text-in-version-1")
cases.raises("by balise", group([], [p(76), p(21)], version="1.0"), alone=True)
cases.raises("by radio", rbc(24, p(76), version="1.1"), alone=True)
cases.passes("a plain text", group([p(72)], version="1.0"))
cases.ignores("version 2", group([p(76)]))

cases.of("traction-not-interoperable")
for value in (0, 3, 5, 8, 11, 13, 15, 26, 31, 34, 41, 46):
    cases.passes(f"M_TRACTION {value}", rbc(24, p(39, m_traction=value), version="1.0"))
for value in (4, 9, 10, 14, 16, 25, 27, 30, 35, 40, 47, 255):
    cases.raises(f"M_TRACTION {value}", rbc(24, p(39, m_traction=value), version="1.0"), says=f"= {value},", alone=True)
cases.passes("239 in another balise", group([p(39, m_traction=9)], [p(239)], version="1.1"))
cases.raises("239 for the other direction", group([p(39, m_traction=9)], [p(239, q_dir=REVERSE)], version="1.1"))
cases.ignores("version 2", group([p(39)]))


def suitability(*kinds):
    return p(70, suitabilities=[{"q_suitability": kind} for kind in kinds])


cases.of("route-suitability-without-207")
cases.raises("axle load", group([], [suitability(1)], version="1.0"), alone=True)
cases.passes("207 in another balise", group([p(207)], [suitability(1)], version="1.1"))
cases.raises("207 for the other direction", group([p(207, q_dir=REVERSE), suitability(1)], version="1.1"))
cases.passes("a reset", group([p(70, q_trackinit=1)], version="1.0"))
cases.passes("only traction", group([suitability(2, 2)], version="1.0"))
cases.raises("traction and axle load", group([suitability(2, 1)], version="1.0"), says="2, 1")
cases.ignores("version 2", group([suitability(1)]))

cases.of("system-version-order-used")
ORDER = p(2, m_version=17)
cases.raises("alone", group([ORDER], []), says="version 1.1")
cases.raises("beside national values", group([ORDER], [p(3)]), says="packet 3", severity="warning")
cases.raises("beside stop if in SR", group([p(137), ORDER], version="1.1"), severity="warning")
cases.raises("those for the other direction", group([ORDER], [p(137, q_dir=REVERSE)]), severity="info")
cases.ignores("no order", group([p(3), p(137)]))


def conditions(*kinds, nid=68):
    return p(nid, conditions=[{"m_trackcond": kind} for kind in kinds])


cases.of("non-stopping-area-kind-lost")
cases.raises("a tunnel", group([], [conditions(0)], version="1.0"), says="a tunnel")
cases.raises("a bridge later on", rbc(24, conditions(3, 1), version="1.1"), says="a bridge")
cases.passes("other reasons", group([conditions(2, 3)], version="1.0"))
cases.passes("a reset", group([p(68, q_trackinit=1)], version="1.0"))
cases.ignores("packet 206", group([conditions(0, nid=206)], version="1.1"))
cases.ignores("version 2", group([conditions(0, 1)]))

judged, test_case = cases.fixture(), cases.test()
