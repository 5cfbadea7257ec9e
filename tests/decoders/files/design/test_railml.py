import pytest

from tests.decoders.files.design.xml_designs import assert_harlingen_groups, railml_file
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.design import railml, reading


def network(units="m", start=5000, end=4000, crs="EPSG:3006"):
    anchors = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{share}">'
        f'<linearCoordinate positioningSystemRef="l" measure="{measure}"/></intrinsicCoordinate>'
        for share, measure in ((0, start), (1, end))
    )
    return (
        f'<linearPositioningSystem id="l" units="{units}"><name name="Malmbanan"/></linearPositioningSystem>'
        f'<geometricPositioningSystem id="map" crsDefinition="{crs}"/><screenPositioningSystem id="screen"/>'
        f'<netElement id="e" length="1000"><associatedPositioningSystem>{anchors}</associatedPositioningSystem>'
        "</netElement>\n"
    )


def group(key="g", nid_bg=7, at='intrinsicCoord="0.25"', coordinates="", attributes="", inside=""):
    identity = f'<isEurobaliseGroup countryID="1" groupID="{nid_bg}"/>' if nid_bg else ""
    spot = f'<spotLocation netElementRef="e" applicationDirection="normal" {at}>{coordinates}</spotLocation>'
    return f'<baliseGroup id="{key}" {attributes}>{spot}{identity}{inside}</baliseGroup>\n'


def balise(n_pig, pos, attributes='type="fixed"'):
    return (
        f'<balise id="b{n_pig}" belongsToBaliseGroup="g" {attributes}><spotLocation netElementRef="e" pos="{pos}"/>'
        f'<isEurobalise positionInGroup="{n_pig}"/></balise>\n'
    )


def read(*objects, version="3.2"):
    return railml.read("d.xml", railml_file(*objects, version=version))


def rows(table, *columns):
    return [tuple(row.values()) for row in table.select(columns).to_pylist()]


def test_the_constructed_file_gives_the_groups_of_the_real_design(shared):
    design = reading.read("d.xml", (shared / "design/constructed-harlingen-leeuwarden-3.2.xml").read_bytes())
    assert_harlingen_groups(shared, design, edge_prefix="ne_")
    assert (design.form, len(design.balises), design.notes) == ("railML 3.2", 188, ())


@pytest.mark.parametrize(
    ("version", "cause"), [("2.4", "its 4 balise groups and 7 balises may be national"), ("3.2", "it has no balises")]
)
def test_the_norwegian_exports_have_no_etcs_identities(shared, version, cause):
    with pytest.raises(UsageError, match=rf"^d\.xml: this railML {version} file has no ETCS identities.*{cause}"):
        reading.read("d.xml", (shared / f"design/norway-simple-{version}.xml").read_bytes())


def test_a_real_export_gives_its_features_once_it_has_a_group(shared):
    added = group().replace('"e"', '"ne_3"') + "</functionalInfrastructure>"
    data = (
        (shared / "design/norway-simple-3.2.xml").read_bytes().replace(b"</functionalInfrastructure>", added.encode())
    )
    design = railml.read("d.xml", data)
    assert rows(design.groups, "edge_m", "track") == [(137.5, "2")]
    assert {
        ("signal", "ne_11", 0, None, "up", 4.3, None),
        ("stopping point", "ne_3", 140, None, "down", 0.14, None),
        ("train detection", "ne_15", 450, None, None, 0.45, None),
        ("speed", "ne_15", 0, 550, None, 0, 40),
    } <= set(rows(design.features, "kind", "edge", "edge_m", "until_m", "edge_direction", "kilometre", "value"))
    assert design.features["kind"].to_pylist().count("train detection") == 5 + 8


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (
            railml_file('<balise isBaliseGroup="true"/><balise/><balise/>', version="3.1"),
            "3.1 file has no ETCS.*1 balise group and 2",
        ),
        (b'<railml version="2.2"><balise countryID="1" groupID="2"/></railml>', "railML 2.2, and only 3.2 and 3.3"),
        (railml_file(group(nid_bg=None), balise(0, 1)), "no ETCS identities.*1 balise group and 1 balise may be"),
        (railml_file(group(nid_bg="7a")), "line 2: groupID is '7a'"),
        (railml_file(group(at='intrinsicCoord="250"')), "line 2: intrinsicCoord is 250"),
        (railml_file(group(), group()), "line 3: the group on line 2 has the same id"),
    ],
)
def test_a_refusal_has_its_reason(data, cause):
    with pytest.raises(UsageError, match=rf"^d\.xml.*{cause}"):
        reading.read("d.xml", data)


@pytest.mark.parametrize("declared", [network(), network("km", 5, 4)])
@pytest.mark.parametrize("order", [1, -1])
def test_an_intrinsic_coordinate_is_interpolated_in_the_stated_units(declared, order):
    design = read(
        *[declared, group(attributes='mileageDirection="nominal"'), group("h", 8, 'pos="900"')][::order], version="3.3"
    )
    assert sorted(
        rows(design.groups, "nid_bg", "line", "kilometre", "edge_m", "nominal_direction", "edge_direction")
    ) == [
        (7, "Malmbanan", 4.75, 250, "up", "down"),
        (8, "Malmbanan", 4.1, 900, None, None),
    ]


def test_kilometres_without_units_are_not_guessed():
    design = read(network(units=""), group())
    assert rows(design.groups, "kilometre", "edge_m") == [(None, 250)]
    assert "line 2: the kilometres of a linearPositioningSystem are left out" in design.notes[0]


@pytest.mark.parametrize(
    ("crs", "system", "x", "y", "degrees", "note"),
    [
        ("EPSG:3006", "map", 500_000, 6_651_411.19, (60, 15), ""),
        ("urn:ogc:def:crs:EPSG::3006", "map", 6_651_411.19, 500_000, (60, 15), ""),
        ("4326", "map", 15, 60, (60, 15), "fit in either order"),
        ("EPSG:3006", "screen", 500_000, 6_651_411, (None, None), ""),
        ("EPSG:3006", "map", 10, 20, (None, None), "lie outside SWEREF99 TM"),
        ("local grid", "map", 10, 20, (None, None), "no known EPSG map system"),
    ],
)
def test_coordinates_are_projected_whichever_comes_first(crs, system, x, y, degrees, note):
    coordinates = f'<geometricCoordinate positioningSystemRef="{system}" x="{x}" y="{y}"/>'
    design = read(network(crs=crs), group(coordinates=coordinates))
    assert rows(design.groups, "latitude", "longitude") == [pytest.approx(degrees, abs=1e-5)]
    assert [note in each for each in design.notes] == [True] * bool(note)


def test_balises_place_and_orient_their_group():
    design = read(network(), balise(1, 297, 'type="controlled"'), balise(0, 300), group())
    assert rows(design.groups, "edge_m", "edge_direction", "nominal_direction", "switchable") == [
        (300, "down", "up", True)
    ]
    assert rows(design.balises, "n_pig", "switchable", "gap_m") == [(0, False, None), (1, True, 3)]


def test_balises_at_one_position_have_only_the_gaps_that_are_stated():
    stated = 'distanceToPredecessorBaliseWithinGroup="2.6"'
    design = read(network(), balise(0, 300), balise(1, 300, stated), balise(2, 300), group())
    assert rows(design.balises, "edge_m", "gap_m") == [(300, None), (None, 2.6), (None, None)]


def test_national_and_disabled_groups_are_left_out_with_a_note():
    design = read(
        group(),
        group("national", None),
        group("closed", 8, inside='<elementState value="closed"/>'),
        group("disabled", 9),
        '<elementState refersToElement="disabled" value="disabled"/>',
    )
    assert design.groups["nid_bg"].to_pylist() == [7]
    assert [note.split(":")[0] for note in design.notes] == ["d.xml, line 4", "d.xml, line 5", "d.xml, line 3"]


def test_curves_and_basic_speeds_are_stretches_of_an_edge():
    def stretch(kind, attributes, inside=""):
        part = (
            '<associatedNetElement netElementRef="e" keepsOrientation="false" posBegin="400" intrinsicCoordEnd="0.1"/>'
        )
        location = f'<linearLocation applicationDirection="normal">{part}</linearLocation>'
        return f"<{kind} {attributes}>{location}{inside}</{kind}>"

    design = read(
        network(),
        group(),
        stretch("horizontalCurve", 'radius="-250"'),
        stretch("horizontalCurve", 'radius="0"'),
        stretch("gradientCurve", 'radius="1000"'),
        stretch("speedSection", 'maxSpeed="80"'),
        stretch("speedSection", 'maxSpeed="120"', '<validForSpeedProfile ref="tilting"/>'),
        '<speedProfile id="tilting" isBasicSpeedProfile="false"/>',
    )
    assert rows(design.features, "kind", "value") == [
        ("horizontal curve", 250),
        ("vertical curve", 1000),
        ("speed", 80),
    ]
    assert set(rows(design.features, "edge_m", "until_m", "edge_direction", "kilometre")) == {(100, 400, "down", 4.9)}
