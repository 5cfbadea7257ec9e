"""Editions of the trackside design: storing one, and giving findings their line and kilometre from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from trackrecord.decoders.files.design.model import Design
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import ledger
from trackrecord.sql.store.publishing import Draft
from trackrecord.sql.views import schema


class DesignFile(NamedTuple):
    path: str
    sha256: str
    form: str


@dataclass(frozen=True)
class Edition:
    edition: int
    valid_from: date | None
    """None for always."""
    new: bool
    """False if the same design held from that date already, so that nothing was stored."""
    recheck_due: bool
    """Stored journeys fall under it, and have not been judged against it."""


def add(draft: Draft, design: Design, valid_from: date | None = None, files: Sequence[DesignFile] = ()) -> Edition:
    """Store a design as the next edition. The caller publishes the draft if the edition is new."""
    connection = draft.connection
    schema.define_views(connection)
    paths, hashes, forms = ([getattr(file, name) for file in files] for name in DesignFile._fields)
    with (
        ledger.registered(connection, "arriving_groups", design.groups),
        ledger.registered(connection, "arriving_telegrams", design.telegrams),
    ):
        if same := ledger.select(connection, "same_edition", valid_from=valid_from, sha256=hashes).to_pylist():
            return Edition(valid_from=valid_from, new=False, **same[0])
        ((edition,),) = connection.execute("SELECT coalesce(max(edition), 0) + 1 FROM design_editions").fetchall()
        about = {"files": paths, "sha256": hashes, "forms": forms, "notes": list(design.notes)}
        ledger.change(connection, "enter_edition", edition=edition, valid_from=valid_from, run_id=draft.run_id, **about)
    ledger.locate_findings(connection, "findings")
    return Edition(edition, valid_from, new=True, recheck_due=edition in awaiting_recheck(connection))


def awaiting_recheck(connection: Connection) -> list[int]:
    """The editions that some stored journeys fall under without having been judged against them."""
    listed = "SELECT edition FROM design_editions WHERE recheck_due ORDER BY edition"
    return [edition for (edition,) in connection.execute(listed).fetchall()]


def note_recheck(connection: Connection) -> None:
    connection.execute("UPDATE design_editions SET recheck_due = false")
