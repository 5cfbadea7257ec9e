"""A regional train in level 1 LS, whose SUBSET-027 3.1.0 recorder has the habits of a real one."""

from dataclasses import dataclass

from tests.checks.journey import packet
from tests.onboard import scripts
from tests.onboard.scripts import LIMITED, NOMINAL, REVERSE, Origin
from tests.onboard.supervision.driving import BARE, NO_DISTANCE, NONE, Drive, Journeys, area, described, train_data
from tests.onboard.supervision.reference import Line, Stock
from trackrecord.decoders.language import encoder

journeys = Journeys()
STOP = packet(12, v_main=0, l_endsection=0, t_ema=1023, q_dir=NOMINAL)
STOP_BEHIND = packet(12, v_main=0, l_endsection=0, t_ema=1023, q_dir=REVERSE)


@dataclass
class Regional(Drive):
    issue: str = "3.1.0"
    antenna_m: float = 4.5
    shown: tuple = ()

    @property
    def doubt(self):
        return 13 + abs(self.d_lrbg + self.antenna_m) / 50

    def _position(self, q_scale):
        position = super()._position(q_scale)
        known = position["l_doubtover"] != 32767
        return position | dict.fromkeys(
            ("l_doubtover", "l_doubtunder") * known, round(self.doubt * 10 ** (1 - q_scale))
        )

    def show(self):
        """Only the type, the status and the release speed, and only when they change."""
        if self.displays and (limits := self.limits()):
            kind = {"CSM": 0, "TSM": 2, "RSM": 3}[limits.monitoring]
            shown = kind, 4 if self.braking == "limit" else limits.status, limits.release if kind == 3 else NONE
            if shown != self.shown:
                nothing = {"v_perm": NONE, "v_sbi": NONE, "v_target": NONE, "d_target": NO_DISTANCE}
                self.set(shown=shown).record(20, m_sdmtype=kind, m_sdmsupstat=shown[1], v_release=shown[2], **nothing)
        return self

    def signal(self, nid_c, nid_bg, place, *items, reverse=False, linked=True):
        """A switchable and a fixed balise. The items are for the direction of travel only if that is nominal."""
        self._approach(place - 3 * reverse)
        packets = scripts._built(list(items), Origin(place, nid_c))
        for count, n_pig in enumerate((1, 0) if reverse else (0, 1)):
            self.skip(metres=3 * count)
            header = {"nid_c": nid_c, "nid_bg": nid_bg, "n_pig": n_pig, "n_total": 1, "q_link": int(linked)}
            content = [*([packet(44, nid_xuser=2)] if n_pig else packets), packet(145)]
            m_mcount = 255 if n_pig else 17 + nid_bg
            self.record(6, carries=encoder.telegram("2.0", content, user_bits=830, m_mcount=m_mcount, **header))
        if linked:
            self.set(lrbg=nid_c << 14 | nid_bg, lrbg_at=place, d_lrbg=self.at - place, orientation=int(not reverse))
        return self.record()

    def proceed(self, nid_c, nid_bg, place, line):
        self.signal(nid_c, nid_bg, place, described(line), area(LIMITED, place, line.eoa + 100, 140))
        return self.pause(0.1).change(mode="LS").knows(line)


def start_up(run):
    run.set(stock=Stock(length=75, v_max=140, percentage=150), encoding={"pad_body": True, "padding": 1})
    run.set(header={"driver_id": "?" * 16}).mode_speeds["LS"] = 140
    run.record().command("emergency", "unknown").command("service", "unknown").wait(10).release("service")
    run.release("emergency").record(255, data=b"\x01\x02\x03").desk().wait(20).set(
        header={"driver_id": "4711".ljust(16)}
    )
    run.command("emergency", "unknown").wait(2).release("emergency").record(11, m_driveractions=20).wait(15)
    data = train_data(run.stock) | {"configurations": [], "n_axle": 1023}
    run.record(2, q_servicebrakeinterface=1, q_tractioncutoffinterface=1, **data).record(11, m_driveractions=21)
    run.record(24, m_adhesion=1, nid_mn=0xFFFFFF, q_rbcentry=0, nid_operational=0x4711FFFF).wait(10)
    return run.driver("start").driver("SR").enter("SR").wait(5)


@journeys.case(same=(BARE,), kind=Regional)
def regional_train_is_braked_at_the_release_speed(run):
    """The speed is 10.1 km/h, so the record of the command has the release speed itself."""
    here, there = run.nid_c, run.nid_c + 700
    start_up(run).proceed(here, 1, 60, Line(eoa=2500, svl=2550, release=10, speeds=((0, 60), (500, 100))))
    run.hold(2).driver("LS").reach(60).signal(there, 2, 400, STOP_BEHIND).to(620).reach(100).hold(5)
    run.signal(here, 40, 1300, linked=False, reverse=True)
    run.proceed(there, 3, 1400, Line(eoa=3000, svl=3005, release=10, slopes=((0, -4), (2000, 3))))
    run.signal(here, 4, 1700, STOP, reverse=True).to(1950).slow(40, by=2550).signal(here, 40, 2600, linked=False)
    run.signal(there, 5, 2650).slow(9, by=2880).to(2965)
    run.until(lambda: run.speed > 10.05, 0.2).intervention("release speed")
    assert 15 < 3000 - run.front < 30
    run.set(header=run.header | {"v_train": 0}).wait(10).header.pop("v_train")
    run.wait(20).reach(8, 0.4).proceed(here, 6, 3000, Line(eoa=5000, svl=5050, release=10)).reach(70).hold(10).stop(20)
    run.desk(False).enter("SB").wait(30).record(30, m_sleeping=1).enter("SL").wait(30)
