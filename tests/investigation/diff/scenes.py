"""Scripted trains before and after a change. Each scene has its own NID_C and engines, and all share one warehouse."""

from datetime import timedelta

from tests.checks.journey import START, Train, packet

CUT = START + timedelta(days=1)
SCENES = {}
MARKUP = "<script>alert(1)</script>\x1b[2J"


def scene(*changes):
    """The script gets the trains' factory. `changes` are the exact lines expected, with C for the country."""

    def register(script):
        SCENES[script.__name__] = (400 + len(SCENES), script, changes)
        return script

    return register


def trains():
    fleet = []
    for nid_c, script, _ in SCENES.values():
        script(Line(nid_c, fleet))
    return fleet


class Line:
    def __init__(self, nid_c, fleet):
        self.nid_c, self.fleet, self.count = nid_c, fleet, 0

    def train(self, later, **fields):
        self.count += 1
        time = (CUT if later else START) + timedelta(minutes=15 * self.count)
        return Train(
            fields.pop("nid_engine", self.nid_c * 100 + self.count), self.fleet, time, nid_c=self.nid_c, **fields
        )

    def send(self, before, after, **options):
        """A train over group 105 for each list of packets."""
        for later, contents in enumerate((before, after)):
            for packets in contents:
                counter = {"m_mcount": 1 + self.count % 200}
                self.train(later).drive(50).pass_group(105, *packets, **counter | options).drive(50)

    def run(self, before, after, beyond_m=100):
        """A train over each list of groups, which lie 300 m apart for each NID_BG."""
        for later, routes in enumerate((before, after)):
            for route in routes:
                train = self.train(later).drive(50)
                for last, group in zip([route[0], *route], route, strict=False):
                    train.drive(300 * abs(group % 100 - last % 100)).pass_group(group)
                train.drive(beyond_m)

    def authorise(self, before, after):
        """A train known from the RBC's log alone for each list of messages, given as (LRBG, packets, columns)."""
        for later, runs in enumerate((before, after)):
            for messages in runs:
                train = self.train(later, jru=False, log=True, level="2")
                for lrbg, packets, *more in messages:
                    columns = {"nid": 3, "nid_lrbg": self.nid_c << 14 | lrbg} | (more[0] if more else {})
                    train.skip(20).receive(columns.pop("nid"), *packets, **columns)


def speeds(*steps, end=2000, scale=1, start=0, q_dir=1):
    """Steps are (metres, km/h); `start` is where the distances count from."""
    places = [(max(0, at - start), kmh // 5) for at, kmh in steps if at < end] + [(end - start, 127)]
    unit = 10 ** (scale - 1)
    sections = [
        {"d_static": round((at - last) / unit), "v_static": raw}
        for (last, _), (at, raw) in zip([(0, 0), *places], places, strict=False)
    ]
    return packet(27, q_dir=q_dir, q_scale=scale, sections=sections)


def signal(kmh, metres, **columns):
    return packet(12, q_dir=1, v_main=kmh // 5, l_endsection=metres, **columns)


def tsr(kmh=60, at=500, length=200, nid=1):
    return packet(65, q_dir=1, nid_tsr=nid, d_tsr=at, l_tsr=length, v_tsr=kmh // 5)


def links(*groups):
    """Each is (metres from the one before, NID_BG)."""
    return packet(5, q_dir=1, links=[{"d_link": d, "nid_bg": g, "q_linkorientation": 1} for d, g in groups])


FAST, SLOW = ((0, 140), (800, 160)), ((0, 140), (800, 120))
STOP, CAUTION = [signal(0, 0)], [signal(160, 1000), speeds(*FAST, end=1000)]
CLEAR, CLEAR_BUT_SLOW = ([signal(160, 2000), speeds(*steps)] for steps in (FAST, SLOW))
DIVERGING = [signal(60, 1400), speeds((0, 60), end=1400), tsr()]
LOWERED = "C/105: V_STATIC 160 to 120 km/h from 800 m to 2000 m (packet 27, nominal)"


@scene(LOWERED)
def one_train_each_over_a_fixed_telegram(line):
    line.send([[speeds(*FAST)]], [[speeds(*SLOW)]], m_mcount=255)


@scene(LOWERED)
def a_fixed_telegram_with_a_new_counter_and_scale(line):
    line.send([[speeds(*FAST)]], [[speeds(*SLOW, scale=2)]])


@scene(LOWERED)
def a_train_whose_clock_was_never_set(line):
    line.send([[speeds(*FAST)]], [[speeds(*SLOW)]], m_mcount=255, balises=1)
    line.train(later=True).set(time=None).pass_group(105, speeds(*SLOW), balises=1).record()


@scene()
def only_encoding_differs(line):
    split = speeds((0, 140), (300, 140), (800, 160), scale=0)
    line.send([[speeds(*FAST), tsr(nid=1), tsr(at=900, nid=2)]] * 2, [[tsr(at=900, nid=8), tsr(nid=9), split]] * 2)


@scene()
def read_in_the_other_order_or_in_part(line):
    line.send([[speeds(*FAST)]] * 2, [])
    line.send([], [[speeds(*FAST)]], reverse=True)
    line.send([], [[speeds(*FAST)]] * 2, dead=[0])


@scene()
def aspects_in_one_period_only(line):
    line.send([CLEAR, STOP, CLEAR], [CAUTION, DIVERGING, CAUTION])


@scene()
def another_route_ever_after(line):
    line.send([CLEAR] * 8, [DIVERGING] * 8, m_mcount=255)


@scene()
def contents_that_alternate_without_an_authority(line):
    one, other = [speeds(*FAST)], [speeds(*SLOW)]
    line.send([one, other, one], [other, other, one, [speeds((0, 40))]])


@scene()
def the_aspect_of_a_national_system(line):
    line.send(*([[packet(44, q_dir=1, nid_xuser=13, data=data, data_bits=8)]] * 2 for data in (b"\1", b"\2")))


@scene(LOWERED)
def a_speed_under_one_aspect(line):
    line.send([CLEAR, STOP, DIVERGING, CLEAR], [STOP, CLEAR_BUT_SLOW, DIVERGING])


@scene("C/105: V_STATIC 160 to 120 km/h from 800 m to 2000 m (packet 27, nominal)")
def a_fixed_balise_beside_a_signal_that_shows_another_aspect(line):
    for later, (aspect, steps) in enumerate(((signal(160, 2000), FAST), (signal(0, 0), SLOW))):
        train = line.train(later).drive(50).pass_group(105, aspect, dead=[1], m_mcount=3 + later)
        train.pass_group(105, speeds(*steps), dead=[1], n_pig=1).drive(50)


@scene("C/105: V_RELEASEDP 30 to 15 km/h (packet 12, nominal)")
def a_release_speed(line):
    old, new = ([signal(160, 1000, q_dangerpoint=1, d_dp=50, v_releasedp=raw)] for raw in (6, 3))
    line.send([old, STOP], [new, CLEAR])


@scene()
def aspects_in_long_spells(line):
    line.send([CLEAR] * 7 + [CAUTION] * 7 + [CLEAR] * 7, [CAUTION] * 7 + [CLEAR] * 7 + [CAUTION] * 7)


@scene("C/105: V_MAIN 160 to 120 km/h (packet 12, nominal, one aspect)")
def an_aspect_replaced_for_good(line):
    line.send([[signal(160, 2000)], STOP] * 12, [[signal(120, 2000)], STOP] * 12)


@scene(
    "C/105: D_TSR 500 to 600 m from 600 m (packet 65, nominal)", "C/105: packet 66 added: NID_TSR Revocable (nominal)"
)
def a_tsr_moved(line):
    line.send([[tsr()]], [[tsr(at=600), packet(66, q_dir=1, nid_tsr=4)]])


@scene("C/105: D_LINK 700 to 750 m from 1250 m (packet 5, nominal)")
def one_link_is_longer(line):
    line.send([[links((500, 106), (700, 107), (400, 108))]], [[links((500, 106), (750, 107), (400, 108))]])


@scene(f'C/105: X_TEXT "Slow" to "{MARKUP}" (packet 72, both directions)')
def a_text(line):
    line.send(*([[packet(72, x_text=text, d_textdisplay=10)]] for text in ("Slow", MARKUP)))


@scene("C/105: Q_LINK 1 (Linked) to 0 (Unlinked) (header)")
def a_header(line):
    line.send([[]], [])
    line.send([], [[]], linked=False)


@scene(LOWERED.replace("160 to 120", "120 to 160"), LOWERED)
def a_change_that_was_taken_back(line):
    line.send([[speeds(*FAST)]] * 3, [[speeds(*SLOW)]] * 3 + [[speeds(*FAST)]] * 3)


@scene()
def a_change_well_before(line):
    line.send([[speeds(*FAST)]] * 2 + [[speeds(*SLOW)]] * 2, [[speeds(*SLOW)]] * 2)


@scene("C/102: group went", "C/104: group appeared")
def groups_come_and_go(line):
    line.run([[101, 102, 103, 105]] * 2, [[101, 103, 104, 105], [105, 104, 103, 101]])


@scene("C/102: group went", "C/202: group appeared")
def a_group_is_renumbered(line):
    line.run([[101, 102, 103]] * 3, [[101, 202, 103]] * 3)


@scene("C/103: group went")
def the_last_group_goes(line):
    line.run([[101, 102, 103]] * 2, [[101, 102]] * 2, beyond_m=500)


@scene("C/103: group went", "C/203: group appeared")
def the_last_group_is_renumbered(line):
    line.run([[101, 102, 103]] * 3, [[101, 102, 203]] * 3)


@scene("C/102: group went")
def one_train_goes_round_and_round(line):
    line.run([[101, 102, 103, 104] * 3], [[101, 103, 104] * 3])


@scene()
def trains_stop_short_of_the_last_group(line):
    line.run([[101, 102, 103]] * 2, [[101, 102]] * 2)


@scene()
def a_group_is_missed_once(line):
    line.run([[101, 102, 103]] * 3, [[101, 103]])


def authority(lrbg, steps, end, *others, linked=True, scale=1):
    """Groups 100, 101... lie 500 m apart, and places count from group 100."""
    start = (lrbg - 100) * 500
    linking = [links(*((500, each) for each in range(lrbg + 1, 100 + end // 500)))] * linked
    profile = speeds(*steps, end=end, start=start, scale=scale)
    return lrbg, [packet(15, q_dir=1, l_endsection=end - start), profile, *linking, *others]


@scene()
def authorities_from_other_places_and_of_other_lengths(line):
    shifted = (100, [packet(15, q_dir=1, l_endsection=1300), speeds(*FAST, start=200, end=1500)])
    line.authorise(
        [[authority(100, FAST, 2000, tsr(at=1200, nid=1))], [authority(100, FAST, 1100)]],
        [
            [authority(101, FAST, 3000, tsr(at=700, nid=2), tsr(at=2000, nid=3), scale=2)],
            [(*shifted, {"nid": 33, "q_scale": 1, "d_ref": 200}), (100, [tsr(at=1200, nid=7)], {"nid": 24})],
        ],
    )


@scene("RBC C/1 at C/101: V_STATIC 160 to 120 km/h from 300 m to 1500 m (packet 27, nominal)")
def an_rbc_speed_seen_from_another_lrbg(line):
    line.authorise([[authority(100, FAST, 2000)]], [[authority(101, SLOW, 3000)]])


@scene("RBC C/1 at C/100: V_STATIC 160 to 120 km/h from 800 m to 1700 m (packet 27, nominal)")
def an_rbc_speed_without_linking(line):
    line.authorise(*([[authority(100, steps, end, linked=False)]] for steps, end in ((FAST, 2000), (SLOW, 1700))))


TSR = "from 500 m to 700 m: V_TSR 60 km/h, NID_TSR Revocable, Q_FRONT 0 (Train length delay) (nominal)"


@scene(f"RBC C/1 at C/100: packet 65 added {TSR}")
def an_rbc_adds_a_tsr_during_a_journey(line):
    train = line.train(True, jru=False, log=True).set(time=CUT - timedelta(minutes=1), lrbg=line.nid_c << 14 | 100)
    for others in ((), (tsr(),)):
        train.receive(3, *authority(100, FAST, 2000, *others, linked=False)[1]).skip(120)


@scene(f"RBC C/1 at C/100: packet 65 removed {TSR}")
def an_rbc_no_longer_sends_a_tsr_of_its_own_message(line):
    plain = authority(100, FAST, 2000, linked=False)
    line.authorise([[plain, (100, [tsr()], {"nid": 24}), plain]] * 2, [[plain]] * 2)


@scene()
def an_rbc_sets_another_route(line):
    def route(group, kmh):
        return 100, [packet(15, q_dir=1, l_endsection=2000), speeds((0, 140), (300, kmh)), links((600, group))]

    line.authorise([[route(101, 160)]] * 3, [[route(201, 60)]] * 3)


def shortened(lrbg, metres, *others, nid=3, **columns):
    return lrbg, [packet(15, q_dir=1, l_endsection=metres, **columns), *others], {"nid": nid}


@scene()
def routes_are_cancelled(line):
    handover = packet(131, q_dir=1, d_rbctr=1800, nid_c=line.nid_c, nid_rbc=2)
    whole = authority(100, FAST, 2000, tsr(), tsr(at=1500, nid=2), handover)
    cuts = [shortened(100, 1000), shortened(100, 1000, nid=9), authority(100, FAST, 1000, tsr())]
    line.authorise([[whole]] * 3, [[whole, cut] for cut in cuts])


@scene()
def recordings_begin_with_a_shortened_authority(line):
    line.authorise([[authority(100, FAST, 2000, tsr())]] * 2, [[shortened(100, 1000)]] * 2)


@scene()
def an_authority_is_shortened_to_a_signal_with_no_release_speed(line):
    usual = shortened(100, 1000, speeds(*FAST), q_dangerpoint=1, d_dp=50, v_releasedp=3)
    cut = shortened(100, 1000, q_dangerpoint=1, d_dp=0, v_releasedp=0)
    whole = authority(100, FAST, 2000, linked=False)
    line.authorise([[usual, whole]] * 2, [[whole, cut]] * 2)


@scene("RBC C/1: T_MAR 20 to 30 s (packet 57)")
def an_rbc_setting(line):
    line.authorise(*([[(100 + t, [packet(57, t_mar=t)], {"nid": 24})]] for t in (20, 30)))


FAULT = packet(71, q_dir=1, q_scale=3)
"""Raises spare-value."""


@scene(
    *(
        f"C/{group}: packet 71 {verb}: M_ADHESION 0 (Slippery rail), D_ADHESION raw 0, L_ADHESION raw 0 (nominal)"
        for group, verb in ((101, "added"), (102, "removed"))
    )
)
def problems_of_every_status(line):
    for later, faulty in ((0, (102, 103, 104)), (1, (101, 103))):
        for _ in range(2):
            train = line.train(later)
            for group in (101, 102, 103, 104)[: 4 - later]:
                train.drive(300).pass_group(group, *[FAULT] * (group in faulty))
            train.drive(50)


@scene()
def a_problem_where_no_train_had_been(line):
    line.run([[101, 102]], [[101, 102]])
    line.train(True).drive(50).pass_group(150, FAULT).drive(50)


@scene()
def a_new_train_with_a_bad_antenna(line):
    line.run([[101, 102, 103]] * 2, [[101, 102, 103]] * 2)
    train = line.train(True)
    for group in (101, 102, 103):
        train.drive(300).pass_group(group, balises=2, dead=[1])
    train.drive(100)


@scene()
def every_train_is_tripped_afterwards(line):
    for later in (0, 1):
        for _ in range(8):
            line.train(later).drive(50).pass_group(101).drive(50).change(mode="TR" if later else "FS").wait(5)


@scene()
def a_group_is_moved_and_turned(line):
    for later in (0, 1):
        line.train(later).drive(50).pass_group(101).drive(300 + 50 * later).pass_group(102, reverse=later).drive(50)
