"""Changes in what each balise group or loop sends, compared under the same aspect of its signal."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

from trackrecord.decoders.definitions import language
from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.diff.significance import chance_of_none
from trackrecord.investigation.diff.trackside.changes import Change, Doubt, Place
from trackrecord.investigation.diff.trackside.contents import BOTH, Content, Message, Packet
from trackrecord.investigation.diff.trackside.differences import differences
from trackrecord.investigation.diff.trackside.elements import PROFILES, Element, Elements, Value, value
from trackrecord.investigation.diff.trackside.history import CHANCE, TIME, History, Sightings, Step, Trust

_AUTHORITY, _OUTSIDE_DATA, _MODE_PROFILE, _DEFAULT = 12, 44, 80, 254
_STOP_ORDERS = {132: "Q_ASPECT", 137: "Q_SRSTOP"}
_OF_THE_ASPECT = frozenset({"V_MAIN", "V_EMA", *_STOP_ORDERS.values()})
_WHATEVER_THE_ROUTE = frozenset({2, 3, 6, 45, 203})
_FITS_ALL = 255
"""The M_MCOUNT of a telegram that goes with any other (SUBSET-026 7.5.1.71), as a fixed one must."""
_HEADER = ("m_version", "n_total", "m_dup", "q_link")
_WORTH_A_DOUBT = 3
ONE_ASPECT = "one aspect"

Aspect = tuple[Value, ...]
Seen = dict[Elements, list[Sightings]]


@dataclass(frozen=True)
class Topic:
    direction: int
    nid_packet: int
    infill: bool


class Group:
    """All that one group or loop was seen to send."""

    def __init__(self, place: Place, contents: list[Content], cut: int | None) -> None:
        self._place, self._contents, self._cut = place, contents, cut
        self._said: dict[Content, dict[Topic, Elements]] = {}
        self._senders: dict[Topic, set[Message]] = defaultdict(set)
        for content in contents:
            said: dict[Topic, dict[Elements, None]] = defaultdict(dict)
            for message in content.messages:
                for topic, packet in topics(message):
                    said[topic][packet.elements] = None
                    self._senders[topic].add(message)
            self._said[content] = {topic: sum(sorted(each, key=repr), ()) for topic, each in said.items()}
        self._aspects = {(each, way): aspect_of(self._said[each], way) for each in contents for way in (0, 1)}
        self._signalled = any(topic.nid_packet in (_AUTHORITY, _DEFAULT) for topic in self._senders)
        self._switchable = self._signalled or any(
            len({self._aspects[each, way] for each in contents} - {()}) > 1 for way in (0, 1)
        )

    def changes(self) -> Iterator[Change]:
        if len(self._contents) == 1:
            return
        yield from self._of_headers()
        for topic in sorted(self._senders, key=repr):
            if topic.nid_packet != _DEFAULT and not (topic.nid_packet == _MODE_PROFILE and self._switchable):
                yield from self._of_topic(topic)
        for direction in (0, 1) if self._switchable else ():
            yield from self._of_aspects(direction)

    def doubts(self) -> Iterator[Doubt]:
        if self._cut is None or not self._switchable:
            return
        counts, aspects = [0, 0], (set[tuple[int, Aspect]](), set[tuple[int, Aspect]]())
        for content, later in product(self._contents, (False, True)):
            if passages := int(((content.sightings[:, TIME] >= self._cut) == later).sum()):
                counts[later] += passages
                aspects[later].update(
                    (way, self._aspects[content, way]) for way in (0, 1) if self._aspects[content, way]
                )
        if all(counts) and not aspects[0] & aspects[1]:
            seen = f"{wording.count(counts[0], 'passage')} before and {counts[1]:,} after"
            yield Doubt(self._place, f"{self._place}: no aspect was seen in both periods ({seen})")

    def _of_headers(self) -> Iterator[Change]:
        balises: dict[int | None, Seen] = defaultdict(lambda: defaultdict(list))
        for content in self._contents:
            for header in (message.header for message in content.messages):
                balises[header["n_pig"]][(Element(None, header_values(header)),)].append(content.sightings)
        for seen in balises.values():
            for step in History(seen, self._cut).steps(Trust.FIXED) if len(seen) > 1 else ():
                for each in differences(None, step.old.values[0], step.new.values[0]):
                    yield Change(self._place, each, step)

    def _of_topic(self, topic: Topic) -> Iterator[Change]:
        by_aspect: dict[Aspect, Seen] = defaultdict(lambda: defaultdict(list))
        overall: Seen = defaultdict(list)
        balises = {message.header["n_pig"] for message in self._senders[topic]}
        trust = self._trust(topic)
        for content, said in self._said.items():
            if topic in said or _shows_absence(content, balises):
                elements = said.get(topic, ())
                if self._switchable and not (self._signalled and trust is Trust.FIXED):
                    elements = tuple(Element(each.at_m, each.without(_OF_THE_ASPECT)) for each in elements)
                aspect = self._aspects[content, topic.direction] or self._aspects[content, 1 - topic.direction]
                by_aspect[aspect][elements].append(content.sightings)
                overall[elements].append(content.sightings)
        if len(overall) == 1:
            return
        history = History(overall, self._cut)
        if not self._switchable or trust is Trust.FIXED or topic.nid_packet in _WHATEVER_THE_ROUTE:
            yield from self._described(topic, history.steps(trust))
        elif topic.nid_packet != _AUTHORITY:
            # Under another aspect this may be another route. Reach alone says nothing there.
            unsure = (replace(step, sure=False) for step in history.steps(trust))
            plain = (step for step in unsure if all(step.old.values + step.new.values))
            yield from self._described(topic, plain if topic.nid_packet in PROFILES else (), ends=False)
        for seen in by_aspect.values() if self._switchable else ():
            if len(seen) > 1:
                yield from self._described(topic, History(seen, self._cut).steps(trust))
        if topic.nid_packet not in (_AUTHORITY, _OUTSIDE_DATA) and (replaced := history.replacement()):
            yield from self._described(topic, [replaced], ends=False)

    def _trust(self, topic: Topic) -> Trust:
        senders = self._senders[topic]
        signalling = any(packet.nid in (_AUTHORITY, _DEFAULT) for message in senders for packet in message.packets)
        if not signalling and all(message.header["m_mcount"] == _FITS_ALL for message in senders):
            return Trust.FIXED
        # Packet 44 may hold the aspect of a national system.
        if topic.nid_packet == _OUTSIDE_DATA:
            return Trust.SWITCHED
        return Trust.FIXED if self._cut is None and not self._switchable else Trust.PLAIN

    def _described(self, topic: Topic, steps: Iterable[Step[Elements]], ends: bool = True) -> Iterator[Change]:
        """Of several old and new values, what all pairs have in common."""
        for step in steps:
            first, *others = (
                differences(topic.nid_packet, old, new, ends=ends)
                for old, new in product(step.old.values, step.new.values)
            )
            for each in first:
                if all(replace(each, to_m=None) in [replace(one, to_m=None) for one in other] for other in others):
                    yield Change(self._place, each, step, topic.nid_packet, topic.direction, "infill" * topic.infill)

    def _of_aspects(self, direction: int) -> Iterator[Change]:
        """An aspect that is never shown again while a new one takes its place, with the signal switching as before."""
        seen: dict[Aspect, list[Sightings]] = defaultdict(list)
        for content in self._contents:
            if aspect := self._aspects[content, direction]:
                seen[aspect].append(content.sightings)
        if len(seen) < 2:
            return
        history = History(seen, self._cut)
        for step in history.steps(Trust.SWITCHED):
            # Traffic can hold a signal at one aspect for many trains in a row.
            last_old = max(each[:, TIME].max() for each in seen[step.old.values[0]])
            if last_old > min(each[:, TIME].min() for each in seen[step.new.values[0]]):
                continue
            old, new = (Element(None, side.values[0]) for side in (step.old, step.new))
            if old.get("V_MAIN") and new.get("V_MAIN") and min(step.old.passages, step.new.passages) >= _WORTH_A_DOUBT:
                apart = chance_of_none(step.old.passages, step.old.passages, step.new.passages) <= CHANCE
                alternating = int((history.codes[1:] != history.codes[:-1]).sum()) > 2 * len(seen)
                for each in differences(_AUTHORITY, (old,), (new,)):
                    sure = step.sure and apart and alternating
                    yield Change(self._place, each, replace(step, sure=sure), _AUTHORITY, direction, ONE_ASPECT)


def groups(contents: Iterable[Content], cut: int | None) -> Iterator[tuple[Place, Group]]:
    places = defaultdict(list)
    for content in contents:
        header = content.messages[0].header
        places[Place(header["nid_c"], header["nid_bg"], header["nid_loop"])].append(content)
    return ((place, Group(place, its, cut)) for place, its in places.items())


def header_values(header: Row) -> tuple[Value, ...]:
    variables = language()[max(language().grammars)].variables
    return tuple(value(variables[name.upper()], header[name]) for name in _HEADER if header.get(name) is not None)


def topics(message: Message) -> Iterator[tuple[Topic, Packet]]:
    for packet in message.packets:
        for direction in (0, 1) if packet.q_dir >= BOTH else (packet.q_dir,):
            yield Topic(direction, packet.nid, packet.infill), packet


def _shows_absence(content: Content, balises: set[int | None]) -> bool:
    """A packet is known to be missing only if the balises that ever send it were read, or else the whole group."""
    read = {
        message.header["n_pig"]
        for message in content.messages
        if message.header["sound"] and all(packet.nid != _DEFAULT for packet in message.packets)
    }
    return balises <= read or len(read) > (content.messages[0].header["n_total"] or 0)


def aspect_of(said: dict[Topic, Elements], direction: int) -> Aspect:
    """What the signal shows: the speeds and length of the MA and its mode profile, or else the orders to stop."""
    shown: list[Value] = []
    orders: list[Value] = []
    for topic in sorted((each for each in said if each.direction == direction), key=repr):
        values = [each for element in said[topic] for each in element.values]
        if topic.nid_packet == _AUTHORITY:
            lengths = [each.value for each in values if each.name.startswith(("L_SECTION", "L_ENDSECTION"))]
            length_m = round(sum(each for each in lengths if not isinstance(each, str)), 1)
            shown += [*(each for each in values if each.name in _OF_THE_ASPECT), Value("L_SECTION[all]", length_m, "m")]
        elif topic.nid_packet == _MODE_PROFILE:
            shown += values
        elif topic.nid_packet == _DEFAULT:
            shown.append(Value("NID_PACKET", _DEFAULT))
        elif topic.nid_packet in _STOP_ORDERS:
            orders += values
    return tuple(shown or orders)
