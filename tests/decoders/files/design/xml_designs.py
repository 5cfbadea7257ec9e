"""Small IMX and railML documents, and the groups that the Harlingen-Leeuwarden files must give."""

import csv
import math

import pytest


def imx_group(key, *balises, attributes="", inside=""):
    return f'<BaliseGroup puic="{key}" {attributes}>{inside}{"".join(balises)}</BaliseGroup>\n'


def imx_place(metres, kilometre_m=None, direction="Downstream"):
    ribbon = f'<Location><KmRibbonLocation kmRibbonRef="r" value="{kilometre_m}"/></Location>' if kilometre_m else ""
    return f'{ribbon}<RailConnectionInfo railConnectionRef="e" atMeasure="{metres}" direction="{direction}"/>'


def imx_balise(key, n_pig=None, place="", switchable="False"):
    position = "" if n_pig is None else f'positionInGroup="{n_pig}"'
    return f'<Balise puic="{key}" {position} isSwitchable="{switchable}">{place}</Balise>'


def variables(text):
    """From `NAME=value NAME=value`."""
    return "".join("<{0}>{1}</{0}>".format(*pair.split("=")) for pair in text.split())


def imx_identity(key, nid_bg, *balises, m_version=33):
    header = variables(f"M_VERSION={m_version} NID_C=429 NID_BG={nid_bg} Q_LINK=1 Q_UPDOWN=1 Q_MEDIA=0")
    duplicates = "".join(f'<EuroBalise baliseRef="{each}"><M_DUP>0</M_DUP></EuroBalise>' for each in balises)
    return f'<ErtmsBaliseGroup baliseGroupRef="{key}">{header}{duplicates}</ErtmsBaliseGroup>\n'


def imx_telegram(balise, *packets):
    return f'<Telegram baliseRef="{balise}"><Packets>{"".join(packets)}</Packets><M_MCOUNT>255</M_MCOUNT></Telegram>\n'


def imx_packet(nid, text, index=0, more=""):
    return f'<Packet_{nid} index="{index}">{variables(f"NID_PACKET={nid} {text}")}{more}</Packet_{nid}>'


def imx_file(*objects, version="12.0.0", root="SignalingDesign"):
    """The first object is on line 2."""
    return (
        f'<{root} xmlns="http://www.prorail.nl/IMSpoor" imxVersion="{version}">\n{"".join(objects)}'
        f'<KilometerRibbon puic="r" name="Súdwest"/></{root}>'
    ).encode()


def railml_file(*objects, version="3.2"):
    return f'<railML xmlns="https://www.railml.org/schemas/{version}">\n{"".join(objects)}</railML>'.encode()


def assert_harlingen_groups(shared, design, edge_prefix=""):
    with (shared / "design/harlingen-leeuwarden-groups.csv").open() as file:
        expected = list(csv.DictReader(file))
    groups = sorted(design.groups.to_pylist(), key=lambda group: group["nid_bg"])
    assert len(groups) == len(expected) == 94
    for group, row in zip(groups, expected, strict=True):
        for column in ("nid_c", "nid_bg", "line", "nominal_direction", "balises"):
            assert str(group[column]) == row[column], (row["nid_bg"], column)
        assert group["switchable"] is (row["switchable"] == "true")
        assert group["edge"] == edge_prefix + row["edge"]
        assert (group["kilometre"], group["edge_m"]) == pytest.approx((float(row["kilometre"]), float(row["edge_m"])))
        north = group["latitude"] - float(row["latitude"])
        east = (group["longitude"] - float(row["longitude"])) * math.cos(math.radians(group["latitude"]))
        assert math.hypot(north, east) * 40_000_000 / 360 < 2
