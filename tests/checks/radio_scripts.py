"""Packets and procedures for scripted journeys that use the radio or cross a border."""

from tests.checks.journey import LEVELS, packet
from trackrecord.decoders.definitions.editions import version_number
from trackrecord.decoders.language import encoder

NOW = 32767
SOURCES = {"jru": {}, "log": {"jru": False, "log": True}, "both": {"log": True, "rbc_clock_s": -7}}


def from_each_source(*expectations, sources=SOURCES):
    """Expect the same of a script recorded by the JRU, by the RBC, and by both with clocks that differ."""

    def register(script):
        for name in sources:

            def variant(train, settings=SOURCES[name]):
                script(train.set(**settings))

            variant.__name__ = f"{script.__name__}_{name}"
            for expect in expectations:
                expect(variant)

    return register


def national_values(*countries, distance=None, **columns):
    """The default values but for the columns given, which are raw. Without a distance they apply at once."""
    speeds = {"v_nvshunt": 6, "v_nvstff": 8, "v_nvonsight": 6, "v_nvlimsuperv": 20, "v_nvunfit": 20, "v_nvrel": 8}
    others = {"v_nvsupovtrp": 6, "d_nvroll": 2, "d_nvovtrp": 200, "t_nvovtrp": 60, "d_nvpotrp": 200, "d_nvstff": 32767}
    others |= {"m_nvcontact": 2, "t_nvcontact": 255, "m_nvderun": 1, "q_nvsbtsmperm": 1, "q_nvlocacc": 12}
    braking = {"a_nvmaxredadh1": 20, "a_nvmaxredadh2": 14, "a_nvmaxredadh3": 14, "m_nvebcl": 9}
    listed = [{"nid_c": nid_c} for nid_c in countries]
    return packet(3, d_validnv=distance or 0, countries=listed, **speeds | others | braking | columns)


def level_order(*levels, distance=NOW, nid=41, **columns):
    """A level is its name, or a number for that NID_NTC."""
    listed = [
        {"m_leveltr": LEVELS.index(each)} if each in LEVELS else {"m_leveltr": 1, "nid_ntc": each} for each in levels
    ]
    return packet(nid, levels=listed, **({"d_leveltr": distance} if nid == 41 else {}) | columns)


def session_order(train, establish=True):
    return packet(42, q_rbc=int(establish), nid_c=train.nid_c, nid_rbc=train.nid_rbc)


def handover_order(train, nid_rbc, distance):
    return packet(131, d_rbctr=distance, nid_c=train.nid_c, nid_rbc=nid_rbc)


def network(digits):
    return packet(45, nid_mn=int(digits.ljust(6, "f"), 16))


def connect(train, version=None):
    train.skip(1).send(155).skip(1).receive(32, m_version=version_number(version or train.version))
    return train.skip(1).send(159).skip(1)


def disconnect(train):
    return train.skip(1).receive(24, session_order(train, establish=False)).skip(1).send(156).skip(1).receive(39)


def report(train, nid=136, **columns):
    return train.skip(0.5).send(nid, train.position_report(**columns))


def send_train_data(train, **columns):
    data = {"l_train": 200, "v_maxtrain": 32, "m_loadinggauge": 1} | columns
    return train.skip(1).send(129, train.position_report(), encoder.packet(11, **data))


def enter_train_data(train, **columns):
    return train.skip(1).record(2, **{"l_train": 200, "v_maxtrain": 32, "m_brake_percentage": 120} | columns)


def start_mission(train):
    """From stand-by up to the start of mission report."""
    return report(connect(train.set(mode="SB", speed=0)), 157)


def cruise(train, seconds):
    """Run on, with an empty message from the RBC every 10 s."""
    for _ in range(seconds // 10):
        train.drive(train.speed / 3.6 * 10).receive(24)
    return train
