"""The page of `diff`."""

from collections.abc import Mapping

from trackrecord.investigation.diff import rates
from trackrecord.investigation.diff.comparing import Comparison
from trackrecord.investigation.diff.dating import Chronicle
from trackrecord.pages import rendering

FIELDS = ("at", "window", "before", "after", "area")
_MOST_ROWS = 1000


def render(result: Comparison | Chronicle, asked: Mapping[str, str] | None = None) -> str:
    """`asked` has the `FIELDS` of a served page's form, as they were typed."""
    if isinstance(result, Chronicle):
        return rendering.render("diff_times.html", chronicle=result, most=_MOST_ROWS, asked=asked)
    return rendering.render("diff.html", comparison=result, test=rates.TEST, most=_MOST_ROWS, asked=asked)


def refusal(message: str, asked: Mapping[str, str]) -> str:
    """The form again, with why it has no answer."""
    return rendering.render("diff_refused.html", message=message, asked=asked)
