from tests.checks.message_rules.cases import BOTH, REVERSE, Cases, Sent, group, loop, p, raw_radio, rbc, riu, train
from trackrecord.decoders.language.encoder import packet, radio, raw_packet, telegram

cases = Cases()


def national(bits, nid_xuser=1, **columns):
    """A packet 44 of this many bits."""
    data_bits = bits - (40 if nid_xuser == 102 else 32)
    return p(44, nid_xuser=nid_xuser, data=bytes(data_bits // 8 + 1), data_bits=data_bits, **columns)


cases.of("radio-message-too-long")
cases.passes("500 bytes", rbc(24, national(4000 - 75)))
cases.raises("one bit more", rbc(24, national(4001 - 75)), says="501 bytes", alone=True)
cases.raises("from an RIU", riu(24, national(4001 - 75)))
cases.raises("from the train", train(136, packet(0), packet(44, data=bytes(490))))

cases.of("message-length-mismatch")
cases.passes("right", rbc(24, p(21)), train(136, packet(0)))
cases.raises("states more", rbc(24, p(21), l_message=30), says="L_MESSAGE = 30 but has 17 bytes", alone=True)
cases.raises("states one byte more", rbc(24, p(21), l_message=18), alone=True)
cases.raises("states one byte less", rbc(24, p(21), l_message=16), alone=True)
cases.raises("states nothing", rbc(24, p(21), l_message=0), alone=True)
cases.raises("from the train", train(136, packet(0), l_message=40), alone=True)
cases.raises("counts padding", raw_radio(radio(24, "2.0", l_message=14) + bytes(4)), says="takes 10", alone=True)
cases.raises("cut inside a packet", raw_radio(radio(3, "2.0", [p(15)], l_message=14)[:14]), alone=True)
cases.raises("cut inside the header", raw_radio(b"\x18"), says="inside its header", alone=True)

cases.of("packet-length-mismatch")
cases.passes("right", group([p(21), p(27)], [p(5)]))
for wrong in (53, 55, 0, 8191):
    cases.raises(f"{wrong} for 54", group([p(21, l_packet=wrong), p(27)], [p(5)]), says="takes 54 bits", alone=True)
cases.raises("in a loop", loop(p(254, l_packet=24)), alone=True)
cases.raises("from the RBC", rbc(3, p(15, l_packet=60), p(21)), alone=True)
cases.raises("from the train", train(136, packet(0, l_packet=100)), alone=True)
cases.raises("two of them", group([p(21, l_packet=55), p(27), p(5, l_packet=60)]), times=2)
cases.cannot_judge("unknown packet", group([raw_packet(99, 8)]))

cases.of("telegram-unterminated")
cases.passes("filled up", group([p(21)], [], user_bits=830))
cases.passes("packet 255 ends on the last bit", group([national(830 - 58)], user_bits=830))
cases.raises("no room left", group([national(830 - 50)], user_bits=830, terminated=False), alone=True)
cases.raises("zeros follow", group([p(21)], user_bits=830, terminated=False), says="bit 104", alone=True)
cases.raises("short telegram", group([p(21)], user_bits=210, terminated=False), alone=True)
cases.raises("version 1", group([p(21)], version="1.0", user_bits=830, terminated=False), alone=True)
cases.raises("nothing but zeros", group([], version="1.0", user_bits=830, terminated=False), alone=True)
cases.raises("filler follows", Sent(6, telegram("2.0", [national(46)], terminated=False) + b"\xaa" * 91), alone=True)
cases.raises("a packet is cut", Sent(6, telegram("2.0", [p(21, gradients=[{}] * 32), p(27)])[:104]), alone=True)
cases.raises("loop", loop(p(254), user_bits=200, terminated=False), alone=True)
cases.raises("one balise of two", group([], [], headers=[{}, {"terminated": False, "user_bits": 210}]))
cases.cannot_judge("unknown version", group([p(21)], version="5.0"))

cases.of("telegram-too-long")
cases.passes("830 bits", group([national(830 - 58)]))
cases.passes("filler beyond them", group([p(21)], user_bits=1023))
cases.raises("900 bits", group([national(900 - 58)]), says="needs 900 bits, 70 more", alone=True)
cases.raises("and without packet 255", group([national(900 - 58)], terminated=False), says="needs 900 bits")
cases.ignores("a loop", loop(national(900)))

cases.of("stm-packet-too-long")
cases.passes("222 bytes", rbc(24, national(1776, 102)))
cases.raises("one bit more", rbc(24, national(1777, 102, q_dir=REVERSE)), says="223 bytes", alone=True)
cases.passes("two that are longer together", rbc(24, national(1700, 102), national(1700, 102)))
cases.ignores("another user", rbc(24, national(2000, 101)))

cases.of("too-many-iterations")
for letter, nid, name, most, version in [
    ("a", 12, "sections", 5, "2.0"),
    ("a", 15, "sections", 5, "1.0"),
    ("b", 49, "groups", 15, "2.0"),
    ("b", 63, "groups", 15, "2.1"),
    ("c", 80, "profiles", 2, "1.0"),
    ("c", 80, "profiles", 2, "3.0"),
    ("g", 58, "locations", 15, "2.0"),
    ("i", 5, "links", 29, "2.0"),
    ("k", 67, "masses", 4, "2.0"),
    ("l", 68, "conditions", 19, "2.0"),
    ("l", 206, "conditions", 19, "1.1"),
    ("m", 70, "suitabilities", 2, "2.0"),
    ("m", 207, "suitabilities", 2, "1.1"),
    ("o", 51, "segments", 14, "1.0"),
    ("s", 52, "restrictions", 2, "2.3"),
    ("s", 52, "restrictions", 5, "3.0"),
    ("t", 69, "platforms", 4, "2.0"),
]:
    length = most + (name not in ("sections", "groups", "locations"))
    at_limit, beyond = (rbc(24, p(nid, **{name: [{}] * count}), version=version) for count in (length, length + 1))
    cases.passes(f"{letter}: packet {nid} of {version} at the limit", at_limit)
    cases.raises(f"{letter}: packet {nid} of {version} beyond", beyond, says=f"rule {letter}) allows {most}")
for version, most in (("1.0", 3), ("2.3", 3), ("3.0", 13)):
    at_limit, beyond = (p(51, segments=[{}, {"categories": [{}] * count}]) for count in (most, most + 1))
    cases.passes(f"p: {version} at the limit", group([at_limit], version=version))
    cases.raises(f"p: {version} beyond", group([beyond], version=version), says=f"rule p) allows {most}")
cases.passes("d and f: 31", rbc(24, p(21, gradients=[{}] * 32), p(27, sections=[{}] * 32)))
cases.passes("each direction apart", group([p(12, sections=[{}] * 5)], [p(12, q_dir=REVERSE, sections=[{}] * 5)]))
cases.raises("in the second balise", group([p(21)], [p(12, sections=[{}] * 6)]), alone=True)
cases.ignores("a reset has no list", group([p(68, q_trackinit=1)]))


def tsrs(first, count, **columns):
    return [p(65, nid_tsr=number, **columns) for number in range(first, first + count)]


cases.of("too-many-packets")
cases.passes("e: ten in a group", group(tsrs(0, 5), tsrs(5, 5)))
cases.raises("e: eleven in a group", group(tsrs(0, 5), tsrs(5, 6)), says="11 temporary speed restrictions", alone=True)
cases.raises("e: fourteen give one finding", group(tsrs(0, 7), tsrs(7, 7)), says="14")
cases.passes("e: ten for each direction", group(tsrs(0, 10), tsrs(10, 10, q_dir=REVERSE)))
cases.raises("e: one for both directions counts", group(tsrs(0, 10), tsrs(10, 1, q_dir=BOTH)))
cases.raises("e: eleven for both directions", rbc(24, *tsrs(130, 11, q_dir=BOTH)), says="both directions")
cases.raises("e: non-revocable ones count", rbc(24, *[p(65, nid_tsr=255)] * 11), alone=True)
cases.passes("e: two passages", group(tsrs(0, 3), tsrs(3, 3)), group(tsrs(0, 3), tsrs(3, 3)))
cases.cannot_judge("e: a balise is missing", group(tsrs(0, 5), tsrs(5, 6), order=[0]))
cases.passes("h: a plain and a fixed text", group([p(72)], [p(76)]))
cases.passes("h: a text for each direction", group([p(72)], [p(72, q_dir=REVERSE)]))
for nid, version in ((72, "1.0"), (76, "2.0"), (73, "3.0"), (74, "2.2")):
    cases.raises(f"h: two of {nid}", group([p(nid)], [p(nid, q_dir=BOTH)], version=version), says="h)", alone=True)
cases.passes("v: ten", rbc(24, *(p(88, nid_lx=n, d_lx=100 * n) for n in range(10))))
cases.raises("v: eleven", rbc(24, *(p(88, nid_lx=n, d_lx=100 * n) for n in range(11))), says="v)", alone=True)
cases.passes("w: ten", group([p(6, nid_vbcmk=n) for n in range(10)]))
cases.raises("w: eleven", group([p(6, nid_vbcmk=n) for n in range(10)], [p(6, nid_vbcmk=10)]), says="w)", alone=True)

judged, test_case = cases.fixture(), cases.test()
