"""railML 3.2 and 3.3. Earlier versions are refused, with a count of their balises."""

from collections import Counter, defaultdict

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.design import trackside, xml
from trackrecord.decoders.files.design.model import DOWN, UP, Design
from trackrecord.decoders.files.design.railml_places import DECLARATIONS, Network, name_of
from trackrecord.decoders.files.design.trackside import Balise, Feature, Group, Notes, Place, highest
from trackrecord.decoders.files.text import quote

ROOTS = ("railML", "railml")
"""Of version 3, and of version 2."""

_VERSIONS = ("3.2", "3.3")
_MILEAGE_DIRECTIONS: dict[str | None, str] = {"nominal": UP, "reverse": DOWN}
_SWITCHABLE: dict[str | None, bool] = {"fixed": False, "controlled": True}
_SPOTS = {"signalIS": "signal", "stoppingPlace": "stopping point", "trainDetectionElement": "train detection"}
_STRETCHES = {
    "speedSection": ("speed", "maxSpeed"),
    "horizontalCurve": ("horizontal curve", "radius"),
    "gradientCurve": ("vertical curve", "radius"),
}
_OUT_OF_USE = ("disabled", "closed", "dismantled", "withdrawn")


def read(name: str, data: bytes) -> Design:
    """`data` is the XML or its gzip."""
    root = xml.root(name, data)
    if root.name not in ROOTS:
        raise UsageError(f"{name}: the root element is {quote(root.name)}, where railML is expected")
    version = _version(root)
    if version not in _VERSIONS:
        raise _refusal(name, data, version)
    network = Network()
    try:
        reader = _Reader(name, data, network)
        if network.declared_late:
            reader = _Reader(name, data, network)
    except xml.ContentError as error:
        raise UsageError(f"{name}, line {error.line}: {error}") from None
    return reader.design(f"railML {version}")


def _version(root: xml.Root) -> str:
    """Version 3 has it in its namespace. That of version 2 is a year, or empty."""
    ending = root.namespace.rstrip("/").rpartition("/")[2]
    stated = ending if ending.startswith("3.") else root.attributes.get("version", "").strip()
    if stated.replace(".", "").isdigit():
        return ".".join(stated.split(".")[:2])
    return "2" if root.name == "railml" else "of no stated version"


def _refusal(name: str, data: bytes, version: str) -> UsageError:
    found: Counter[str] = Counter()
    for kind, element in xml.elements(name, data, ("balise", "baliseGroup", "isEurobaliseGroup")):
        found["baliseGroup" if xml.flag(element, "isBaliseGroup") else kind] += 1
        found["identities"] += bool(element.get("countryID") and element.get("groupID"))
    if not found["identities"]:
        refusal = trackside.without_identities(name, f"railML {version}", found["baliseGroup"], found["balise"])
        return UsageError(f"{refusal}. Of railML, only {' and '.join(_VERSIONS)} are read")
    return UsageError(
        f"{name}: this is railML {version}, and only {' and '.join(_VERSIONS)} are read. It has "
        f"{trackside.counted(found['baliseGroup'], found['balise'])}: export them in such a version, or as a table"
    )


class _Reader:
    def __init__(self, name: str, data: bytes, network: Network) -> None:
        self._name, self._network, self._notes = name, network, Notes(name)
        self._groups: dict[str, Group] = {}
        self._balises: list[tuple[str | None, str | None, Balise]] = []
        """With its own id and its group's."""
        self._features: list[tuple[str | None, set[str | None], Feature]] = []
        """With its id and the speed profiles that it is for."""
        self._tracks: dict[str | None, list[tuple[float, float, str]]] = defaultdict(list)
        self._special_profiles: set[str | None] = set()
        self._out_of_use: set[str] = set()
        readers = {
            "baliseGroup": self._group,
            "balise": self._balise,
            "track": self._track,
            "speedProfile": self._speed_profile,
            "elementState": self._state,
        }
        for kind, element in xml.elements(name, data, (*readers, *DECLARATIONS, *_SPOTS, *_STRETCHES)):
            if kind in readers:
                readers[kind](element)
            elif kind in DECLARATIONS:
                network.declare(kind, element, self._notes)
            elif kind in _SPOTS:
                self._spot(kind, element)
            else:
                self._stretch(kind, element)

    def design(self, form: str) -> Design:
        if not any(group.nid_c is not None and group.nid_bg is not None for group in self._groups.values()):
            raise trackside.without_identities(self._name, form, len(self._groups), len(self._balises))
        for key, group_key, balise in self._balises:
            if group_key not in self._groups:
                self._notes.add(balise.file_line, "a balise that belongs to no group in the file is left out")
            elif key in self._out_of_use:
                self._notes.add(balise.file_line, "a balise that is out of use is left out")
            else:
                self._groups[group_key].balises.append(balise)
        groups = []
        for key, group in self._groups.items():
            if key in self._out_of_use:
                self._notes.add(group.file_line, "a group that is out of use is left out")
            else:
                self._complete(group)
                groups.append(group)
        if not groups:
            raise UsageError(f"{self._name}: none of its {len(self._groups):,} balise groups is in use")
        features = [
            feature
            for key, profiles, feature in self._features
            if key not in self._out_of_use and not (profiles and profiles <= self._special_profiles)
        ]
        return trackside.design(self._name, form, groups, features, self._notes)

    def _complete(self, group: Group) -> None:
        listed = len(group.balises)
        if listed > highest("N_PIG") + 1:
            cause = f"the group has {listed} balises, more than N_PIG can number"
            raise UsageError(f"{self._name}, line {group.file_line}: {cause}")
        if listed and group.stated_balises not in (None, listed):
            cause = f"it is {group.stated_balises}, and the file has {listed}"
            self._notes.add(group.file_line, "numberOfBalisesInGroup differs from the group's balises", cause)
        elif listed == 1 and group.balises[0].n_pig is None:
            group.balises[0].n_pig = 0
        if (metres := group.place.edge_m) is not None:
            tracks = self._tracks.get(group.place.edge, ())
            group.track = next((track for low, high, track in tracks if low <= metres <= high), None)

    def _unoriented(self, parts: dict[str, xml.Element]) -> Place:
        """A group's `applicationDirection` tells which trains it is for, not which way it lies."""
        place = self._network.spot(parts.get("spotLocation"))
        place.edge_direction = None
        return place

    def _group(self, element: xml.Element) -> None:
        parts = xml.children(element)
        key = element.get("id") or f"group {len(self._groups)}"
        if key in self._groups:
            raise xml.ContentError(element, f"the group on line {self._groups[key].file_line} has the same id")
        group = self._groups[key] = Group(xml.line_of(element), self._unoriented(parts))
        group.nominal_direction = _MILEAGE_DIRECTIONS.get(element.get("mileageDirection"))
        group.stated_balises = _whole(element, "numberOfBalisesInGroup", highest("N_TOTAL") + 1)
        if (identity := parts.get("isEurobaliseGroup")) is not None:
            group.nid_c = _whole(identity, "countryID", highest("NID_C"))
            group.nid_bg = _whole(identity, "groupID", highest("NID_BG"))
            group.linked = xml.flag(identity, "isLinked")
        if (coverage := element.get("coverage", "none")) != "none":
            self._notes.add(group.file_line, "a group has a coverage, so trains may not read it", quote(coverage))

    def _balise(self, element: xml.Element) -> None:
        parts = xml.children(element)
        n_pig = _whole(parts["isEurobalise"], "positionInGroup", highest("N_PIG")) if "isEurobalise" in parts else None
        balise = Balise(xml.line_of(element), self._unoriented(parts), n_pig, _SWITCHABLE.get(element.get("type")))
        if n_pig != 0:
            balise.gap_m = abs(xml.number(element, "distanceToPredecessorBaliseWithinGroup") or 0) or None
        self._balises.append((element.get("id"), element.get("belongsToBaliseGroup"), balise))

    def _track(self, element: xml.Element) -> None:
        if name := name_of(element):
            for begin, until_m in self._network.stretches(element):
                self._tracks[begin.edge].append((begin.edge_m or 0, float("inf") if until_m is None else until_m, name))

    def _speed_profile(self, element: xml.Element) -> None:
        if xml.flag(element, "isBasicSpeedProfile") is False:
            self._special_profiles.add(element.get("id"))

    def _state(self, element: xml.Element) -> None:
        """It names its object, or stands inside it."""
        parent = element.getparent()
        key = element.get("refersToElement") or (None if parent is None else parent.get("id"))
        if key and element.get("value") in _OUT_OF_USE:
            self._out_of_use.add(key)

    def _spot(self, kind: str, element: xml.Element) -> None:
        parts = xml.children(element)
        is_board = not (xml.flag(element, "isSwitchable") or parts.keys() & {"isTrainMovementSignal", "isEtcsSignal"})
        if (kind == "signalIS" and is_board) or element.get("type", "").lower().endswith("clearancepoint"):
            return
        place = (
            self._unoriented(parts)
            if kind == "trainDetectionElement"
            else self._network.spot(parts.get("spotLocation"))
        )
        feature = Feature(xml.line_of(element), place, _SPOTS[kind], name_of(element))
        self._features.append((element.get("id"), set(), feature))

    def _stretch(self, kind: str, element: xml.Element) -> None:
        """A radius of 0 is straight track, and its sign tells only the side."""
        feature_kind, attribute = _STRETCHES[kind]
        if not (value := xml.number(element, attribute)) or xml.flag(element, "isTemporary"):
            return
        profiles = {profile.get("ref") for profile in xml.every(element, "validForSpeedProfile")}
        for begin, until_m in self._network.stretches(element):
            feature = Feature(xml.line_of(element), begin, feature_kind, name_of(element), abs(value), until_m)
            self._features.append((element.get("id"), profiles, feature))


def _whole(element: xml.Element, attribute: str, most: int) -> int | None:
    return xml.whole_number(element, attribute, element.get(attribute), most)
