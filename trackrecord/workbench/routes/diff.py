"""Before and after a change, or the times at which the trackside data changed."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager

from flask import Blueprint
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import ServiceUnavailable

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation.diff import comparing, dating, periods
from trackrecord.investigation.diff.periods import Area, Period
from trackrecord.pages import diff as page
from trackrecord.sql.connections import Connection
from trackrecord.workbench import visit

MOST_RUNNING, MOST_WAITING, MOST_KEPT = 2, 2, 6
_RETRY_AFTER_S = 10

Question = tuple[tuple[Period, Period] | None, Area]
Result = comparing.Comparison | dating.Chronicle

routes = Blueprint("diff", __name__)
_running = threading.Semaphore(MOST_RUNNING)
_admitted = threading.Semaphore(MOST_RUNNING + MOST_WAITING)


class _Recent:
    """The last few results of one published state."""

    def __init__(self, _: Connection) -> None:
        self._lock = threading.Lock()
        self._results: OrderedDict[Question, Result] = OrderedDict()

    def get(self, question: Question) -> Result | None:
        with self._lock:
            if question in self._results:
                self._results.move_to_end(question)
            return self._results.get(question)

    def keep(self, question: Question, result: Result) -> Result:
        with self._lock:
            self._results[question] = result
            if len(self._results) > MOST_KEPT:
                self._results.popitem(last=False)
        return result


@routes.get("/diff")
def diff() -> ResponseReturnValue:
    asked = {name: visit.text(name) or "" for name in page.FIELDS}
    try:
        result = _answer(_question())
    except UsageError as error:
        # With nothing asked, it is the warehouse that has nothing to compare.
        return page.refusal(str(error), asked), 400 if any(asked.values()) else 200
    if visit.saving():
        return visit.saved("diff.html", lambda: page.render(result))
    return page.render(result, asked)


def _question() -> Question:
    before, after = (Period.of(text) if (text := visit.text(name)) else None for name in ("before", "after"))
    area = visit.text("area")
    chosen = periods.chosen(visit.moment("at"), visit.duration("window"), before, after, spelt="“{}”")
    return chosen, Area.of(area) if area else periods.EVERYWHERE


def _answer(question: Question) -> Result:
    recent = visit.state().kept(_Recent)
    if found := recent.get(question):
        return found
    with _turn():
        return recent.get(question) or recent.keep(question, _worked_out(*question))


def _worked_out(chosen: tuple[Period, Period] | None, area: Area) -> Result:
    connection = visit.connection()
    return comparing.compare(connection, *chosen, area) if chosen else dating.chronicle(connection, area)


@contextmanager
def _turn() -> Iterator[None]:
    """A diff takes seconds of a core, so a crowd of them must not hold every thread of the server."""
    if not _admitted.acquire(blocking=False):
        raise ServiceUnavailable(
            f"{MOST_RUNNING} diffs are running and {MOST_WAITING} are waiting. Load this page again in a moment.",
            retry_after=_RETRY_AFTER_S,
        )
    try:
        with _running:
            yield
    finally:
        _admitted.release()
