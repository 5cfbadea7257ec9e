"""What no outside vector covers, with every width copied from the standard's table and not from the definitions."""

import pytest

from trackrecord.decoders.definitions import language
from trackrecord.decoders.definitions.editions import VERSIONS
from trackrecord.decoders.language.reference import explain

MESSAGE_TO_TRAIN = "T_TRAIN:32=7 M_ACK:1=1 NID_LRBG:24=99"
MESSAGE_FROM_TRAIN = "T_TRAIN:32=7 NID_ENGINE:24=4242"
POSITION = (
    "Q_SCALE:2=1 NID_LRBG:24=99 D_LRBG:15=120 Q_DIRLRBG:2=1 Q_DLRBG:2=0 L_DOUBTOVER:15=5 L_DOUBTUNDER:15=6"
    " Q_INTEGRITY:2=1 L_TRAININT:15=200 V_TRAIN:7=8 Q_DIRTRAIN:2=1 M_MODE:5=16 M_LEVEL:3=3"
)
TEXT = (
    "Q_SCALE:2=1 Q_TEXTCLASS:2=1 Q_TEXTDISPLAY:1=0 D_TEXTDISPLAY:15=9 M_MODETEXTDISPLAY:4=3 M_LEVELTEXTDISPLAY:3=1"
    " NID_NTC:8=20 L_TEXTDISPLAY:15=50 T_TEXTDISPLAY:10=30 M_MODETEXTDISPLAY:4=15 M_LEVELTEXTDISPLAY:3=5"
    " Q_TEXTCONFIRM:2=3 Q_CONFTEXTDISPLAY:1=1 Q_TEXTREPORT:1=1 NID_TEXTMESSAGE:8=4 NID_C:10=5 NID_RBC:14=6"
)
SUITABILITY = (
    "Q_SCALE:2=1 Q_TRACKINIT:1=0 D_SUITABILITY:15=10 Q_SUITABILITY:2=0 M_LINEGAUGE:8=5 N_ITER:5=3"
    " D_SUITABILITY:15=20 Q_SUITABILITY:2=1 M_AXLELOADCAT:7=9"
    " D_SUITABILITY:15=30 Q_SUITABILITY:2=2 M_VOLTAGE:4=2 NID_CTRACTION:10=19"
    " D_SUITABILITY:15=40 Q_SUITABILITY:2=2 M_VOLTAGE:4=0"
)
CONSIST = (
    "Q_SAFECONSISTLENGTH:1=1 L_CONSISTFRONTENGINENOM:12=101 L_CONSISTFRONTENGINEMIN:12=100"
    " L_CONSISTFRONTENGINEMAX:12=102 L_CONSISTREARENGINENOM:12=201 L_CONSISTREARENGINEMIN:12=200"
    " L_CONSISTREARENGINEMAX:12=4095"
)


def fields(text):
    return [(name, int(bits), int(raw)) for name, bits, raw in (w.replace("=", ":").split(":") for w in text.split())]


def width(text):
    return sum(bits for _, bits, _ in fields(text))


def packet(nid, body):
    return f"NID_PACKET:8={nid} Q_DIR:2=1 L_PACKET:13={23 + width(body)} {body}"


def train_packet(nid, body):
    return f"NID_PACKET:8={nid} L_PACKET:13={21 + width(body)} {body}"


def assert_reads(kind, version, text):
    bits = "".join(f"{raw:0{count}b}" for _, count, raw in fields(text))
    bits += "0" * (-len(bits) % 8)
    found = explain(kind, int(bits, 2).to_bytes(len(bits) // 8), version)
    raws = [int(r.raw, 16) if isinstance(r.raw, str) else r.raw for r in found.fields]
    assert [(r.name, r.bits, raw) for r, raw in zip(found.fields, raws, strict=True)] == fields(text)
    assert found.errors == []


@pytest.mark.parametrize(
    ("versions", "nid", "body"),
    [
        ("1.1", 207, SUITABILITY),
        ("1.1", 207, "Q_SCALE:2=1 Q_TRACKINIT:1=1 D_TRACKINIT:15=77"),
        ("1.0 1.1", 44, "NID_XUSER:9=102 DATA:16=4660"),
        ("2.0 2.2 2.3", 44, "NID_XUSER:9=102 NID_NTC:8=18 DATA:8=52"),
        ("1.0 1.1", 51, "Q_SCALE:2=1 Q_TRACKINIT:1=1"),
        ("2.2 2.3", 70, SUITABILITY),
        ("2.2 2.3", 73, f"{TEXT} L_TEXT:8=2 X_TEXT:8=79 X_TEXT:8=75"),
        ("2.2 2.3", 74, f"{TEXT} Q_TEXT:8=1"),
        ("2.2 2.3", 45, "NID_MN:24=2114079"),
        ("2.3", 245, "Q_NETWORKTYPE:2=1"),
        ("2.3", 31, "Q_SCALE:2=1 D_RBCTR:15=900 NID_C:10=5 NID_RBC:14=6 Q_SLEEPSESSION:1=1"),
        ("2.3", 32, "Q_RBC:1=1 NID_C:10=5 NID_RBC:14=6 Q_SLEEPSESSION:1=0"),
        ("3.0", 45, "Q_NETWORKTYPE:2=0"),
        ("3.0", 45, "Q_NETWORKTYPE:2=1 NID_MN:24=2114079"),
        ("3.0", 45, "Q_NETWORKTYPE:2=2 NID_MN:24=2114079"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_packet_reads_as_its_table_says(versions, nid, body):
    for version in versions.split():
        header = (
            f"Q_UPDOWN:1=1 M_VERSION:7={VERSIONS[version]} Q_MEDIA:1=0 N_PIG:3=0 N_TOTAL:3=1 M_DUP:2=0 M_MCOUNT:8=255"
            " NID_C:10=5 NID_BG:14=6 Q_LINK:1=1"
        )
        assert_reads("balise", None, f"{header} {packet(nid, body)} NID_PACKET:8=255")


@pytest.mark.parametrize(
    ("versions", "nid", "body"),
    [
        ("2.2 2.3", 136, f"{MESSAGE_FROM_TRAIN} {train_packet(0, POSITION)} {train_packet(4, 'M_ERROR:8=10')}"),
        ("2.2", 150, f"{MESSAGE_FROM_TRAIN} {train_packet(0, POSITION)}"),
        ("2.3", 150, f"{MESSAGE_FROM_TRAIN} Q_DESK:1=1 {train_packet(0, POSITION)}"),
        ("2.2 2.3", 157, f"{MESSAGE_FROM_TRAIN} Q_STATUSLRBG:2=1 {train_packet(0, POSITION)}"),
        ("2.3 3.0", 133, f"{MESSAGE_FROM_TRAIN} {train_packet(0, POSITION)} {train_packet(10, CONSIST)}"),
        ("2.3", 4, f"{MESSAGE_TO_TRAIN} T_TRAIN:32=6 Q_SCALE:2=1 D_REF:16=65535 V_SM:7=6"),
        ("2.3", 5, f"{MESSAGE_TO_TRAIN} T_TRAIN:32=6"),
        ("2.3", 7, f"{MESSAGE_TO_TRAIN} T_TRAIN:32=6"),
        ("2.3", 38, "T_TRAIN:32=7 M_ACK:1=0"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_message_reads_as_its_table_says(versions, nid, body):
    for version in versions.split():
        assert_reads("radio", version, f"NID_MESSAGE:8={nid} L_MESSAGE:10={(18 + width(body) + 7) // 8} {body}")


@pytest.mark.parametrize(
    ("name", "raw", "spare_in"),
    [
        ("V_TSR", 120, ""),
        ("V_TSR", 121, "1.0 1.1 2.0 2.1 2.2 2.3 3.0"),
        ("V_STATIC", 127, ""),
        ("V_TRAIN", 127, "1.0 1.1 2.0 2.1 2.2"),
        ("M_MODE", 15, "1.0 1.1"),
        ("M_MAMODE", 2, "1.0 1.1"),
        ("M_ERROR", 8, "1.0 1.1"),
        ("M_ERROR", 10, "1.0 1.1 2.0 2.1"),
        ("M_LEVELTR", 4, "3.0"),
        ("M_LEVELTEXTDISPLAY", 5, "3.0"),
        ("M_MODETEXTDISPLAY", 3, "1.0 1.1 2.0 2.1"),
        ("M_MODETEXTDISPLAY", 12, "1.0 1.1"),
        ("M_TRACKCOND", 10, "1.0 1.1"),
        ("M_LOADINGGAUGE", 5, "2.0 2.1 2.2 2.3 3.0"),
        ("NC_DIFF", 13, "2.0 2.1 2.2 2.3 3.0"),
        ("NC_TRAIN", 8, "2.0 2.1 2.2 2.3 3.0"),
        ("NID_OPERATIONAL", 0xFFFFFFFF, "2.0 2.1 2.2 2.3 3.0"),
        ("Q_EMERGENCYSTOP", 3, "1.0 1.1"),
        ("Q_TEXTCONFIRM", 3, "1.0 1.1"),
    ],
)
def test_spare_values_follow_the_version(name, raw, spare_in):
    spare = [text for text, number in VERSIONS.items() if language()[number].variables[name].is_spare(raw)]
    assert spare == spare_in.split()


@pytest.mark.parametrize(
    ("version", "name", "raw", "q_scale", "value"),
    [
        ("2.1", "D_TSR", 1234, 0, 123.4),
        ("2.1", "D_TSR", 1234, 2, 12340),
        ("2.1", "D_TSR", 1234, 3, None),
        ("2.1", "D_REF", 65535, 2, -10),
        ("2.1", "L_TRAININT", 200, 0, 200),
        ("2.1", "D_VALIDNV", 32767, 1, None),
        ("1.0", "D_VALIDNV", 32767, 1, 32767),
        ("2.1", "V_MAIN", 0, None, 0),
        ("2.1", "V_RELEASEDP", 126, None, None),
        ("2.1", "T_TRAIN", 12345, None, 123.45),
        ("2.1", "M_NVKVINT", 35, None, 0.7),
        ("1.0", "M_AXLELOAD", 45, None, 22.5),
    ],
)
def test_physical_values(version, name, raw, q_scale, value):
    assert language()[VERSIONS[version]].variables[name].physical(raw, q_scale) == value


def test_a_packet_of_a_message_can_be_sent_by_that_message_s_sender():
    for version, grammar in language().grammars.items():
        for nid, message in grammar.radio.items():
            for number in sum(message.required, message.optional):
                listed = language().find("packet" if nid < 128 else "train_packet", number, version)
                assert set(listed.media) & set(message.media), (version, nid, number)


def test_every_radio_packet_has_a_message_that_takes_it():
    for version, grammar in language().grammars.items():
        for kind, to_train in (("packet", True), ("train_packet", False)):
            messages = [message for nid, message in grammar.radio.items() if (nid < 128) == to_train]
            taken = {number for message in messages for number in sum(message.required, message.optional)}
            by_radio = {nid for nid, found in grammar.of_kind(kind).items() if {"rbc", "riu"} & set(found.media)}
            assert by_radio <= taken, (version, kind)


def test_everything_names_its_title_and_clause():
    for grammar in language().grammars.values():
        for entries in (grammar.variables, grammar.headers, grammar.packets, grammar.train_packets, grammar.radio):
            assert [key for key, entry in entries.items() if not (entry.title and entry.clause)] == []
