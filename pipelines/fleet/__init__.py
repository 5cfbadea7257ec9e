"""The rules that compare trains. They read the stored state, once every engine's is there.

A site's own rule may be any SQL, so `own_rules` hands it all of its days. The built-in rule takes two steps:
`screening` holds some journeys at a time against the latest TSRs of each place, and `by_place` judges the few that
lacked one, with what that place has seen.
"""

from collections.abc import Sequence

from trackrecord.pipelines.fleet import by_place, own_rules
from trackrecord.pipelines.tasks import Context, Outcome, Task


def plan(outcome: Outcome, context: Context) -> Sequence[Task]:
    """The second step."""
    return [*by_place.plan(outcome, context), *own_rules.plan(outcome, context)]
