"""The fleet, and a page for each train, balise group and RBC."""

from collections.abc import Mapping
from math import ceil
from typing import TypeVar

from flask import Blueprint

from trackrecord.investigation.asking import Row
from trackrecord.investigation.causes import open_problems
from trackrecord.investigation.dossiers import directory, group, rbc, train
from trackrecord.investigation.dossiers.period import Period
from trackrecord.sql.connections import Connection
from trackrecord.workbench import shared, visit

routes = Blueprint("places", __name__)
_Key = TypeVar("_Key", bound=tuple[int, ...])
_TRAINS_A_PAGE = 100
_MOST_DIGITS, _MOST_QUOTED, _MOST_SUGGESTED = 9, 40, 3


@visit.prepared
def _usual_fleet(connection: Connection) -> list[train.Train]:
    period = shared.usual_period(connection)
    return train.fleet(connection, directory.gather(connection), open_problems(connection), period)


@routes.get("/trains")
def fleet() -> str:
    known = shared.directory()
    period = visit.period(known.latest)
    usual = period == Period.chosen(None, None, known.latest)
    trains = _usual_fleet() if usual else train.fleet(visit.connection(), known, shared.problems(), period)
    pages = max(1, ceil(len(trains) / _TRAINS_A_PAGE))
    number = min(visit.integer("page", least=1) or 1, pages)
    shown = trains[(number - 1) * _TRAINS_A_PAGE : number * _TRAINS_A_PAGE]
    return visit.page(
        "trains.html", trains=trains, shown=shown, number=number, pages=pages, period=period, directory=known
    )


@routes.get("/trains/<engine>")
def one_train(engine: str) -> str:
    known = shared.directory()
    entry = _entry({(each,): row for each, row in known.trains.items()}, "engine", engine)
    period = visit.period(entry["latest"])
    dossier = train.gather(visit.connection(), entry, shared.problems(), period)
    return visit.page("train.html", train=dossier, period=period, directory=known)


@routes.get("/groups/<nid_c>/<nid_bg>")
def one_group(nid_c: str, nid_bg: str) -> str:
    known = shared.directory()
    entry = _entry(known.groups, "balise group", nid_c, nid_bg)
    period = visit.period(entry["latest"] or known.latest)
    dossier = group.gather(visit.connection(), entry, shared.problems(), period)
    return visit.page("group.html", group=dossier, period=period, directory=known)


@routes.get("/rbcs/<nid_c>/<nid_rbc>")
def one_rbc(nid_c: str, nid_rbc: str) -> str:
    entry = _entry(shared.directory().rbcs, "RBC", nid_c, nid_rbc)
    period = visit.period(entry["latest"])
    return visit.page("rbc.html", rbc=rbc.gather(visit.connection(), entry, shared.problems(), period), period=period)


def _entry(rows: Mapping[_Key, Row], noun: str, *typed: str) -> Row:
    missing = f"The warehouse knows no {noun} {'/'.join(typed)[:_MOST_QUOTED]}."
    if not all(each.isascii() and each.isdigit() and len(each) <= _MOST_DIGITS for each in typed):
        raise visit.Missing(f"{missing} Its address takes whole numbers of up to {_MOST_DIGITS} digits.")
    wanted = tuple(map(int, typed))
    for key, row in rows.items():
        if key == wanted:
            return row
    nearest = sorted(rows, key=lambda key: [abs(a - b) for a, b in zip(key, wanted, strict=True)])[:_MOST_SUGGESTED]
    named = ", ".join("/".join(map(str, key)) for key in sorted(nearest))
    raise visit.Missing(f"{missing} Nearest by number: {named}." if nearest else f"{missing} It has none at all.")
