"""Random telegrams, radio messages and records drawn from the definitions, and ways to damage them."""

from trackrecord.decoders.definitions import juridical, language
from trackrecord.decoders.definitions.model import (
    END_OF_INFORMATION,
    FIRST_MESSAGE_FROM_TRAIN,
    Condition,
    Field,
    Repeat,
    Rest,
    Text,
)
from trackrecord.decoders.language import encoder

COMPUTED = ("nid_packet", "l_packet", "nid_message", "l_message")


def values(random, layout, latest=None):
    """Raw values for a layout. Small ones are favoured, since they are what conditions test."""
    row, latest = {}, {} if latest is None else latest
    for node in layout:
        if isinstance(node, Field) and node.column not in COMPUTED:
            bits = node.variable.bits
            raw = random.choice([random.getrandbits(bits), random.getrandbits(min(bits, 2)), (1 << bits) - 1])
            row[node.column] = latest[node.variable.name] = raw
        elif isinstance(node, Condition) and node.holds(latest[node.variable]):
            row |= values(random, node.body, latest)
        elif isinstance(node, Repeat):
            count = node.leading + node.plus + (random.randrange(3) if node.counter else 0)
            row[node.column] = [values(random, node.body, latest) for _ in range(count)]
        elif isinstance(node, Text):
            row[node.column] = random.randbytes(random.randrange(12))
        elif isinstance(node, Rest):
            row[node.column], row[f"{node.column}_bits"] = random.randbytes(9), random.randrange(72)
    return row


def packets(random, kind, version, most=3):
    known = [definition for nid, definition in language()[version].of_kind(kind).items() if nid != END_OF_INFORMATION]
    chosen = random.choices(known, k=random.randrange(most + 1))
    return [encoder.packet(definition.nid, **values(random, definition.layout)) for definition in chosen]


def message(random, medium, version):
    grammar = language()[version]
    if medium != "radio":
        header = values(random, grammar.headers[medium].body) | {"m_version": version}
        build = encoder.telegram if medium == "balise" else encoder.loop
        return build(version, packets(random, "packet", version), **header)
    definition = random.choice(list(grammar.radio.values()))
    kind = "packet" if definition.nid < FIRST_MESSAGE_FROM_TRAIN else "train_packet"
    return encoder.radio(definition.nid, version, packets(random, kind, version), **values(random, definition.layout))


def record(random, issue, nid):
    grammar, version = juridical()[issue], random.choice(list(language().grammars))
    header = values(random, grammar.headers["jru"].body) | {"m_version": version}
    style = {"header": header, "padding": random.randrange(2), "pad_body": random.random() < 0.5}
    if nid not in grammar.jru:
        return encoder.jru(issue, nid, data=random.randbytes(random.randrange(9)), **style)
    variant = random.randrange(len(grammar.jru[nid]))
    definition = grammar.jru[nid][variant]
    carries = message(random, definition.carries, version) if definition.carries else b""
    return encoder.jru(issue, nid, variant=variant, carries=carries, **style, **values(random, definition.body))


def damaged(random, data):
    """Flipped bits, a cut, dropped or inserted bytes, or an erased tail."""
    data, at = bytearray(data), random.randrange(len(data))
    match random.randrange(8):
        case 0:
            del data[at:]
        case 1:
            del data[at]
        case 2:
            data[at:at] = random.randbytes(random.randrange(1, 4))
        case 3:
            data[at:] = random.choice([b"\0", b"\xff"]) * (len(data) - at + random.randrange(3))
        case _:
            for _ in range(random.randrange(1, 4)):
                data[random.randrange(len(data))] ^= 1 << random.randrange(8)
    return bytes(data)
