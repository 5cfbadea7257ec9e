"""The page of `diff`."""

from trackrecord.investigation.diff import rates
from trackrecord.investigation.diff.comparing import Comparison
from trackrecord.investigation.diff.dating import Chronicle
from trackrecord.pages import rendering

_MOST_ROWS = 1000


def render(result: Comparison | Chronicle) -> str:
    if isinstance(result, Chronicle):
        return rendering.render("diff_times.html", chronicle=result, most=_MOST_ROWS)
    return rendering.render("diff.html", comparison=result, test=rates.TEST, most=_MOST_ROWS)
