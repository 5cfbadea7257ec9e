from tests.checks.message_rules.cases import BOTH, REVERSE, Cases, group, p, rbc, riu

cases = Cases()
OS, SH, LS = 0, 1, 2
NONE = 32767


def profile(*areas, **columns):
    """Each area is a mode, its incremental distance and its length."""
    return p(
        80, profiles=[{"m_mamode": mode, "d_mamode": d, "l_mamode": length} for mode, d, length in areas], **columns
    )


GO, STOP = p(12, v_main=8), p(12, v_main=0)

cases.of("sh-list-without-sh-profile")
cases.passes("in another balise", group([p(49)], [GO, profile((SH, 0, 0))]))
cases.passes("SH as the second area", rbc(3, p(15), profile((OS, 0, 50), (SH, 50, 0)), p(49)))
cases.passes("a profile for both directions", group([p(49), profile((SH, 0, 0), q_dir=BOTH)]))
cases.raises("no profile", group([GO], [p(49)]), alone=True)
cases.raises("an OS profile", group([p(49)], [profile((OS, 0, 50))]))
cases.raises("the other direction", group([p(49)], [profile((SH, 0, 0), q_dir=REVERSE)]))
cases.raises("one direction of two", group([p(49, q_dir=BOTH), profile((SH, 0, 0))]), says="reverse")
cases.raises("a general message", rbc(24, p(49)), alone=True)
cases.ignores("message 28", rbc(28, p(49)))
cases.cannot_judge("a balise is missing", group([p(49)], [profile((SH, 0, 0))], order=[0]))

cases.of("consistency-inhibition-with-safety-data")
cases.passes("other data", group([p(145), GO, p(21)], [p(145), p(27), p(44), p(76), profile((OS, 0, 9))]))
cases.passes("the other direction", group([p(145)], [p(65, q_dir=REVERSE)]))
cases.raises("a TSR in another balise", group([p(145)], [p(65)]), says="packet 65", alone=True)
cases.raises("145 in each balise", group([p(145), p(88)], [p(145), p(65)]), says="packet 65, 88")
cases.raises("145 for both directions", group([p(145, q_dir=BOTH), p(88, q_dir=REVERSE)]))
cases.raises("the second 145", group([p(145, q_dir=REVERSE)], [p(145), p(65)]))
cases.cannot_judge("a balise is missing", group([p(145)], [p(65)], order=[0]))

cases.of("mode-profile-overlap")
cases.passes("areas that touch", group([profile((OS, 900, 300), (LS, 300, 100), (OS, 100, NONE))]))
cases.raises("by a metre", group([profile((OS, 900, 300), (LS, 299, 100))]), says="starts at 1199 m", alone=True)
cases.raises("the last two", group([profile((OS, 10, 20), (LS, 100, 50), (OS, 49, 5))]), says="area 3 starts at 159 m")
cases.passes("in decimetres", group([profile((OS, 1, 2), (LS, 2, 1), q_scale=0)]))
cases.raises("an endless area", group([profile((OS, 0, NONE), (LS, NONE, 1))]), says="no end")
cases.passes("SH has no length", group([profile((SH, 0, 500), (OS, 100, 50))]))
cases.raises("SH inside OS", group([profile((OS, 0, 500), (SH, 100, 0))], version="1.0"))
cases.raises("the same start", group([profile((SH, 50, 0), (OS, 0, 50))]))
cases.passes("one for each direction", group([profile((OS, 0, 500))], [profile((OS, 0, 500), q_dir=REVERSE)]))

cases.of("mode-profile-not-at-zero")
cases.passes("at zero", group([STOP], [profile((OS, 0, 50), (SH, 50, 0))]))
cases.raises("a decimetre on", group([STOP], [profile((OS, 1, 50), q_scale=0)]), says="0.1 m", alone=True)
cases.raises("version 3", group([profile((OS, 1, 50), q_dir=BOTH), STOP], version="3.0"))
cases.raises("radio infill", riu(37, p(136), STOP, profile((OS, 1, 50))))
cases.passes("a proceed aspect", group([GO], [profile((OS, 10, 50))]))
cases.passes("stop for the other direction", group([GO, profile((OS, 10, 50))], [p(12, q_dir=REVERSE)]))
cases.ignores("version 1", group([STOP, profile((OS, 10, 50))], version="1.1"))
cases.cannot_judge("a balise is missing", group([STOP], [profile((OS, 1, 50))], order=[1]))

cases.of("mode-profile-with-stop")
cases.raises("even at zero", group([STOP], [profile((OS, 0, 50))], version="1.0"), alone=True)
cases.raises("further on", group([STOP, profile((OS, 9, 50))], version="1.1"), alone=True)
cases.passes("the lowest speed", group([p(12, v_main=1)], [profile((OS, 0, 50))], version="1.0"))
cases.passes("the other direction", group([STOP], [profile((OS, 0, 50), q_dir=REVERSE)], version="1.0"))
cases.ignores("version 2", group([STOP, profile((OS, 0, 50))]))

cases.of("mode-profile-beyond-shunting")
cases.passes("SH last", group([profile((OS, 0, 50), (SH, 50, 0))], version="2.2"))
cases.raises("SH first", group([profile((SH, 0, 0), (OS, 50, 50))], version="2.2"), alone=True)
cases.ignores("version 2.1", group([profile((SH, 0, 0), (OS, 50, 50))], version="2.1"))

cases.of("linking-from-unlinked-group")
cases.passes("a linked group", group([], [p(5)]))
cases.raises("an unlinked group", group([], [p(5)], q_link=0), alone=True)
cases.passes("as infill", group([], [p(136), p(5)], q_link=0))
cases.passes("infill for both directions", group([p(136, q_dir=BOTH), p(5)], q_link=0))
cases.raises("before packet 136", group([p(5), p(136)], q_link=0))
cases.raises("packet 136 in another balise", group([p(136)], [p(5)], q_link=0))
cases.raises("packet 136 for the other direction", group([p(136), p(5, q_dir=REVERSE)], q_link=0))
cases.raises("infill in one direction only", group([p(136), p(5, q_dir=BOTH)], q_link=0), says="reverse")

cases.of("tsr-set-and-revoked")
cases.raises("the same", group([p(65, nid_tsr=1)], [p(66, nid_tsr=1)], version="3.0"), says="TSR 1", alone=True)
cases.passes("another", group([p(65, nid_tsr=1)], [p(66, nid_tsr=2)], version="3.0"))
cases.passes("the other direction", group([p(65, nid_tsr=1), p(66, nid_tsr=1, q_dir=REVERSE)], version="2.2"))
cases.ignores("version 2.1", group([p(65, nid_tsr=1), p(66, nid_tsr=1)], version="2.1"))

cases.of("manoeuvre-directions-mixed")
cases.passes("all nominal", rbc(4, p(15), p(21), p(27), version="3.0"))
cases.raises("one reverse", rbc(4, p(15), p(21), p(27, q_dir=REVERSE), version="3.0"), alone=True)
cases.raises("all for both", rbc(4, *(p(nid, q_dir=BOTH) for nid in (15, 21, 27)), version="2.3"))

cases.of("frmcs-with-gsm-r-order")
cases.raises("session management", group([p(32)], [p(42)], version="3.0"), says="32 and 42", alone=True)
cases.raises("transition", group([p(131, q_dir=BOTH), p(31)], version="2.3"), says="31 and 131")
cases.passes("different orders", group([p(32)], [p(131)], version="3.0"))
cases.passes("different directions", group([p(32)], [p(42, q_dir=REVERSE)], version="3.0"))

for nid, version in ((72, "1.0"), (72, "2.0"), (76, "2.1"), (73, "2.2"), (74, "3.0")):
    cases.of("text-end-location-without-start")
    for start, end in ((0, 100), (32766, NONE), (NONE, NONE)):
        text = p(nid, d_textdisplay=start, l_textdisplay=end)
        cases.passes(f"{nid} of {version}: {start}, {end}", group([text], version=version))
    text = p(nid, d_textdisplay=NONE, l_textdisplay=32766)
    cases.raises(f"{nid} of {version}: only an end", group([], [text], version=version), alone=True)

    if version != "1.0":
        cases.of("text-report-to-last-known-rbc")
        for verdict, nid_rbc in ((cases.passes, 16382), (cases.raises, 16383)):
            text = p(nid, q_textconfirm=1, q_textreport=1, nid_rbc=nid_rbc)
            verdict(f"{nid} to RBC {nid_rbc}", group([], [text], version=version))
        cases.passes(f"{nid} without a report", group([p(nid, q_textconfirm=1)], version=version))

cases.of("handover-to-last-known-rbc")
cases.passes("the highest identity", group([p(131, nid_rbc=16382)]))
cases.raises("by balise", group([], [p(131, nid_rbc=16383)]), alone=True)
cases.raises("by radio", rbc(24, p(131, nid_rbc=16383), version="1.0"))
cases.ignores("packet 42 may", group([p(42, nid_rbc=16383)]))


def crossing(nid_lx, d_lx, l_lx, **columns):
    return p(88, nid_lx=nid_lx, d_lx=d_lx, l_lx=l_lx, **columns)


cases.of("level-crossings-coincide")
cases.passes("they touch", group([crossing(1, 500, 20)], [crossing(2, 520, 20)]))
cases.raises("by a metre", group([crossing(1, 519, 20)], [crossing(2, 500, 20)]), says="519 m to 539 m", alone=True)
cases.raises("one inside the other", group([crossing(1, 500, 50), crossing(2, 510, 0)]))
cases.raises("the same point", group([crossing(1, 500, 0), crossing(2, 500, 0)]))
cases.raises("in different scales", group([crossing(1, 50, 2, q_scale=2), crossing(2, 5199, 10, q_scale=0)]))
cases.passes("touching in decimetres", group([crossing(1, 1, 2, q_scale=0), crossing(2, 3, 1, q_scale=0)]))
cases.passes("different directions", group([crossing(1, 500, 20)], [crossing(2, 500, 20, q_dir=REVERSE)]))
cases.raises("both directions", group([crossing(1, 500, 20)], [crossing(2, 500, 20, q_dir=BOTH)]))
cases.passes("one is infill", group([crossing(1, 500, 20), p(136), crossing(2, 500, 20)]))
cases.raises("both are infill", group([p(136), crossing(1, 500, 20), crossing(2, 500, 20)]))

cases.of("conditional-with-level-transition")
cases.raises("in two balises", group([p(41)], [p(46)], version="1.0"), alone=True)
cases.raises("both directions", group([p(46, q_dir=BOTH), p(41)], version="1.1"))
cases.passes("different directions", group([p(41)], [p(46, q_dir=REVERSE)], version="1.0"))
cases.ignores("version 2", group([p(41), p(46)]))
cases.cannot_judge("a balise is missing", group([p(41)], [p(46)], version="1.0", order=[1]))

cases.of("national-values-without-country")
cases.passes("one country", group([p(3, countries=[{"nid_c": 300}])], version="1.0"))
cases.raises("none by balise", group([], [p(3)], version="1.1"), alone=True)
cases.raises("none by radio", rbc(24, p(3), version="1.0"))
cases.ignores("version 2 always names one", group([p(3)]))

judged, test_case = cases.fixture(), cases.test()
