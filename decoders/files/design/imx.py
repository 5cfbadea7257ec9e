"""ProRail's IMX (IMSpoor) 12. Real files fail their own schema, so only what is read is checked."""

import io
import posixpath
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass
from sys import intern

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.archives import kind_of
from trackrecord.decoders.files.design import imx_telegrams, trackside, xml
from trackrecord.decoders.files.design.model import DOWN, UP, Design
from trackrecord.decoders.files.design.trackside import Balise, Feature, Group, Notes, Place, highest
from trackrecord.decoders.files.text import quote

ROOTS = ("SignalingDesign", "ImSpoor", "Manifest")
"""Of the design, of versions before 12, and of a delivery's list of files."""

_VERSION = "12"
_DIRECTIONS: dict[str | None, str] = {"Downstream": UP, "Upstream": DOWN}
_NATIONAL_GRID = "EPSG:28992"
_FEATURES = {
    "Signal": "signal",
    "StopMarkerBoard": "signal",
    "AxleCounterDetectionPoint": "train detection",
    "InsulatedJoint": "train detection",
    "SpeedChangeMarker": "speed",
}
_OF_THE_GROUP = ("Q_UPDOWN", "M_VERSION", "Q_MEDIA", "NID_C", "NID_BG", "Q_LINK")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def read(name: str, data: bytes) -> Design:
    """`data` is the XML, its gzip, or a delivery's zip."""
    if kind_of(data[:4]) == "zip":
        name, data = _unzipped(name, data)
    root = xml.root(name, data)
    version = root.attributes.get("imxVersion", "").strip()
    if root.name == "Manifest":
        core = quote(root.attributes.get("coreFileName", ""))
        raise UsageError(f"{name}: this is the manifest of an IMX delivery. Give the whole zip, or its design {core}")
    if root.name not in ROOTS:
        raise UsageError(f"{name}: the root element is {quote(root.name)}, where an IMX design has SignalingDesign")
    if version.partition(".")[0] != _VERSION:
        found = Counter(kind for kind, _ in xml.elements(name, data, ("BaliseGroup", "Balise")))
        if not found:
            raise UsageError(
                f"{name}: imxVersion is {quote(version)}, and only IMX {_VERSION} is read. Nor has it any balise, "
                "so it has no ETCS identities"
            )
        raise UsageError(
            f"{name}: imxVersion is {quote(version)}, and only IMX {_VERSION} is read. It has "
            f"{trackside.counted(found['BaliseGroup'], found['Balise'])}: export them as IMX {_VERSION}, or as a table"
        )
    reader = _Reader(name)
    try:
        reader.read(data)
    except xml.ContentError as error:
        raise UsageError(f"{name}, line {error.line}: {error}") from None
    if reader.planned:
        day = root.attributes.get("referenceDate")
        stage = f"{reader.planned:,} of its balise groups are at a design stage, and may not be in the track yet"
        reader.notes.add(None, stage, f"its referenceDate is {quote(day)}" if day else "")
    return trackside.design(name, f"IMX {_VERSION}", reader.groups, reader.features, reader.notes)


def core_file(archive: zipfile.ZipFile, name: str = "the zip") -> str | None:
    """The member that the manifest names as the design, since older copies can lie beside it. None with no manifest."""
    members = {member.replace("\\", "/").lower(): member for member in archive.namelist()}
    named: dict[str, str] = {}
    for path in members:
        if path.endswith("manifest.xml") and not posixpath.basename(path).startswith("._"):
            data = _member(name, archive, members[path], xml.MAX_OBJECT_BYTES)
            if xml.root_of(data) == "Manifest":
                named[path] = xml.root(f"{name}!{members[path]}", data).attributes.get("coreFileName", "")
    if not named:
        return None
    first, *others = sorted(named, key=lambda path: path.count("/"))
    if others and others[0].count("/") == first.count("/"):
        both = f"{quote(members[first])} and {quote(members[others[0]])}"
        raise UsageError(f"{name}: it has the manifests {both}. Give each delivery as a zip of its own")
    core = posixpath.normpath(posixpath.join(posixpath.dirname(first), named[first].replace("\\", "/").lower()))
    if core not in members:
        raise UsageError(
            f"{name}: its manifest names {quote(named[first])} as the design (coreFileName), and it holds no such "
            "file. Unpack it and give the design's file"
        )
    return members[core]


def _unzipped(name: str, data: bytes) -> tuple[str, bytes]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_FAULTS as error:
        raise UsageError(f"{name}: the zip is damaged or cut short ({error})") from None
    with archive:
        if (core := core_file(archive, name)) is None:
            raise UsageError(f"{name}: it has no Manifest.xml to name the design. Unpack it and give the design's file")
        return f"{name}!{core}", _member(name, archive, core, xml.MAX_BYTES)


def _member(name: str, archive: zipfile.ZipFile, member: str, limit: int) -> bytes:
    size = archive.getinfo(member).file_size
    if size > limit:
        raise UsageError(f"{name}: {quote(member)} is larger than the limit of {limit >> 20} MiB")
    try:
        with archive.open(member) as stream:
            return stream.read(size + 1)
    except _ZIP_FAULTS as error:
        raise UsageError(f"{name}: {quote(member)} cannot be unpacked ({error})") from None


@dataclass(slots=True)
class _Ertms:
    """What an ErtmsBaliseGroup adds to the BaliseGroup that it refers to."""

    file_line: int
    header: dict[str, int | None]
    m_dup: dict[str | None, int | None]
    kilometre: float | None


class _Reader:
    """Objects refer to each other by `puic`, forwards too, so they are joined when all have been read."""

    def __init__(self, name: str) -> None:
        self.notes = Notes(name)
        self.groups: list[Group] = []
        self.features: list[Feature] = []
        self.planned = 0
        self._name = name
        self._groups: dict[str, Group] = {}
        self._balises: dict[str, tuple[str, Balise]] = {}
        self._ertms: dict[str, _Ertms] = {}
        self._names: dict[str | None, str | None] = {}
        self._track_of_edge: dict[str | None, str | None] = {}
        self._out_of_service: set[str] = set()
        self._unpackable: set[str] = set()

    def read(self, data: bytes) -> None:
        wanted = ("BaliseGroup", "ErtmsBaliseGroup", "Telegram", "KilometerRibbon", "Track", "RailConnection")
        early: set[int] = set()
        telegrams = 0
        for kind, element in xml.elements(self._name, data, (*wanted, *_FEATURES)):
            if kind == "Telegram":
                if not self._telegram(element):
                    early.add(telegrams)
                telegrams += 1
            elif kind == "BaliseGroup":
                self._group(element)
            elif kind == "ErtmsBaliseGroup":
                self._ertms_group(element)
            elif kind == "RailConnection":
                self._track_of_edge[element.get("puic")] = element.get("trackRef")
            elif kind in _FEATURES:
                self._feature(_FEATURES[kind], element)
            elif puic := element.get("puic"):
                self._names[puic] = element.get("name", "").strip() or None
        if early:
            for number, (_, element) in enumerate(xml.elements(self._name, data, ["Telegram"])):
                if number in early and not self._telegram(element):
                    cause = "its baliseRef names no balise of an ETCS group"
                    self.notes.add(xml.line_of(element), "a telegram is left out", cause)
        self._join()

    def _group(self, element: xml.Element) -> None:
        parts = xml.children(element)
        group = Group(xml.line_of(element), _place(parts))
        puic = element.get("puic") or f"group {len(self._groups)}"
        if puic in self._groups:
            raise xml.ContentError(element, f"the group on line {self._groups[puic].file_line} has the same puic")
        self._groups[puic] = group
        listed = xml.every(element, "Balise")
        if len(listed) > highest("N_PIG") + 1:
            raise xml.ContentError(element, f"the group has {len(listed)} balises, more than N_PIG can number")
        for child in listed:
            n_pig = xml.whole_number(child, "positionInGroup", child.get("positionInGroup"), highest("N_PIG"))
            if n_pig is None and len(listed) == 1:
                n_pig = 0
            balise = Balise(xml.line_of(child), _place(xml.children(child)), n_pig, xml.flag(child, "isSwitchable"))
            group.balises.append(balise)
            if (own := child.get("puic")) and self._balises.setdefault(own, (puic, balise))[1] is not balise:
                raise xml.ContentError(child, f"the balise on line {self._balises[own][1].file_line} has the same puic")
        metadata = parts.get("Metadata")
        if xml.flag(metadata, "isInService") is False:
            self._out_of_service.add(puic)
            self.notes.add(group.file_line, "a group that is not in service is left out")
        elif metadata is not None and metadata.get("lifeCycleStatus", "").endswith("Design"):
            self.planned += 1

    def _ertms_group(self, element: xml.Element) -> None:
        parts = xml.children(element)
        reference = element.get("baliseGroupRef") or f"identity {len(self._ertms)}"
        if earlier := self._ertms.get(reference):
            raise xml.ContentError(element, f"the ErtmsBaliseGroup on line {earlier.file_line} is of the same group")
        self._ertms[reference] = _Ertms(
            xml.line_of(element),
            {name: _variable(parts, name) for name in _OF_THE_GROUP},
            {
                each.get("baliseRef"): _variable(xml.children(each), "M_DUP")
                for each in xml.every(element, "EuroBalise")
            },
            xml.number(parts.get("GeoPosMessage"), "geoPosKilometerValue"),
        )

    def _telegram(self, element: xml.Element) -> bool:
        """False if its balise or its group's identity has not been read."""
        reference = element.get("baliseRef", "")
        puic, balise = self._balises.get(reference, ("", None))
        if balise is None or (ertms := self._ertms.get(puic)) is None:
            return False
        n_total = len(self._groups[puic].balises) - 1
        header = {**ertms.header, "N_PIG": balise.n_pig, "N_TOTAL": n_total, "M_DUP": ertms.m_dup.get(reference)}
        try:
            balise.telegrams += ((*imx_telegrams.packed(element, header), xml.line_of(element)),)
        except xml.ContentError as error:
            self._unpackable.add(reference)
            self.notes.add(error.line, "a balise's telegrams are left out", str(error))
        return True

    def _feature(self, kind: str, element: xml.Element) -> None:
        parts = xml.children(element)
        if xml.flag(parts.get("Metadata"), "isInService") is False:
            return
        if "SpeedChangeConditions" in parts:
            self.notes.add(xml.line_of(element), "a speed that holds only under conditions is left out")
            return
        # A joint between two edges is on both.
        for on_track in xml.every(element, "RailConnectionInfo") or [element]:
            place = _place({**parts, "RailConnectionInfo": on_track})
            if kind == "train detection":
                place.edge_direction = None
            speed = xml.number(element, "basicSpeed")
            self.features.append(Feature(xml.line_of(element), place, kind, element.get("name"), speed))

    def _join(self) -> None:
        for reference in self._unpackable:
            # With only some of a balise's telegrams, the others would be reported as not designed.
            self._balises[reference][1].telegrams = ()
        balises = [balise for group in self._groups.values() for balise in group.balises]
        for place in [item.place for items in (self._groups.values(), balises, self.features) for item in items]:
            place.line = self._names.get(place.line)
        for reference, ertms in self._ertms.items():
            if reference not in self._groups:
                self._groups[reference] = Group(ertms.file_line, Place())
                identity = f"{ertms.header['NID_C']}/{ertms.header['NID_BG']}"
                self.notes.add(ertms.file_line, "an ErtmsBaliseGroup has no BaliseGroup to place it", identity)
            group = self._groups[reference]
            group.nid_c, group.nid_bg = ertms.header["NID_C"], ertms.header["NID_BG"]
            group.linked = None if ertms.header["Q_LINK"] is None else bool(ertms.header["Q_LINK"])
            group.track = self._names.get(self._track_of_edge.get(group.place.edge))
            if group.place.kilometre is None:
                group.place.line, group.place.kilometre = None, ertms.kilometre
        self.groups = [group for puic, group in self._groups.items() if puic not in self._out_of_service]
        if self._out_of_service and not self.groups:
            raise UsageError(f"{self._name}: none of its {len(self._groups):,} balise groups is in service")


def _variable(parts: dict[str, xml.Element], name: str) -> int | None:
    return xml.whole_number(parts[name], name, parts[name].text, highest(name)) if name in parts else None


def _place(parts: dict[str, xml.Element]) -> Place:
    """Its `line` is the kilometre ribbon's puic, until the ribbons have been read."""
    place = Place()
    if (on_track := parts.get("RailConnectionInfo")) is not None and (edge := on_track.get("railConnectionRef")):
        place.edge, place.edge_m = intern(edge), xml.number(on_track, "atMeasure")
        place.edge_direction = _DIRECTIONS.get(on_track.get("direction"))
    location = xml.children(parts["Location"]) if "Location" in parts else {}
    if (metres := xml.number(location.get("KmRibbonLocation"), "value")) is not None:
        place.line, place.kilometre = (
            intern(location["KmRibbonLocation"].get("kmRibbonRef", "")),
            round(metres / 1000, 6),
        )
    for point in xml.every(location.get("GeographicLocation"), "Point"):
        for coordinates in xml.every(point, "coordinates"):
            place.point = intern(point.get("srsName", _NATIONAL_GRID)), *_x_and_y(coordinates)
    return place


def _x_and_y(coordinates: xml.Element) -> tuple[float, float]:
    text = coordinates.text or ""
    try:
        x, y, *height = map(float, text.split(","))
        if len(height) <= 1:
            return x, y
    except ValueError:
        pass
    raise xml.ContentError(coordinates, f"the coordinates are {quote(text)}, where x,y or x,y,z is expected")
