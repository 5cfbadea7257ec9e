"""The kernel on one message or record: whatever the bytes, its tables equal the reference decoder's."""

from random import Random

from tests.decoders.kernel import oracle, samples
from trackrecord.decoders.definitions.editions import ISSUES, VERSIONS

INTERPRETED = True
# The first byte chooses one of these. A radio message without a version is left to fit.
_MESSAGES = [("balise", None), ("loop", None), ("radio", None), *(("radio", each) for each in VERSIONS.values())]
_ISSUES = list(ISSUES.values())
_random = Random(0)
SEEDS = [
    *(
        bytes([choice]) + samples.message(_random, medium, version or 33)
        for choice, (medium, version) in enumerate(_MESSAGES)
    ),
    *(
        bytes([choice]) + samples.record(_random, issue, nid)
        for choice, issue in enumerate(_ISSUES, len(_MESSAGES))
        for nid in (2, 6, 9)
    ),
]


def check(data):
    choice = data[0] % (len(_MESSAGES) + len(_ISSUES)) if data else 0
    if choice < len(_MESSAGES):
        medium, version = _MESSAGES[choice]
        oracle.assert_messages_agree([(medium, data[1:], version)])
    else:
        oracle.assert_records_agree([data[1:]], _ISSUES[choice - len(_MESSAGES)])
