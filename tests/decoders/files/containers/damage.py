"""Damage at one place of a file, and what a reader may lose by it."""

from tests.decoders.files.containers.samples import read

KINDS = ("flipped", "overwritten", "dropped", "inserted", "erased", "zeroed")


def damaged(content, kind, place, length, rng):
    """The file, and where the damage ends in the original."""
    if kind == "inserted":
        return content[:place] + rng.randbytes(length) + content[place:], place
    end = min(place + (1 if kind == "flipped" else length), len(content))
    new = {
        "flipped": bytes([content[place] ^ 1 << rng.randrange(8)]),
        "overwritten": rng.randbytes(end - place),
        "dropped": b"",
        "erased": b"\xff" * (end - place),
        "zeroed": bytes(end - place),
    }[kind]
    return content[:place] + new + content[end:], end


def check_loss(clean, content, place, end):
    """Without a checksum a touched record may come through changed, but never more records than were touched."""
    spans = zip(clean.records, clean.places, strict=True)
    touched = {record for record, (at, length) in spans if at < end and place < at + length}
    reading = read(content)
    known, found = set(clean.records), set(reading.records)
    changed = [record for record in reading.records if record not in known]
    assert len(known - found - touched) <= 1, "more than one neighbour was lost"
    assert len(changed) <= (0 if clean.summary.format == "faiveley-cbf" else len(touched - found)), "one was invented"
    assert [r for r in reading.records if r in known] == [r for r in clean.records if r in found], "order changed"
    return reading, changed
