"""Everything that the model can say, each with its clause of SUBSET-026. The kernel knows them by number."""

from typing import NamedTuple


class Reason(NamedTuple):
    outcome: str
    clause: str | None
    words: str | None
    fault: bool = False
    """A rejection that well-built trackside does not cause, if the information was meant for the train."""


ALL: list[Reason] = []


def _of(outcome: str, clause: str | None, words: str | None, *, fault: bool = False) -> int:
    ALL.append(Reason(outcome, clause and f"SUBSET-026 {clause}", words, fault))
    return len(ALL) - 1


UNDECIDED = -1

# Up to LAST_TAKEN, the model takes the information.
ACCEPTED = _of("accepted", "4.8", None)
RELEASED = _of("buffered", "4.8.5.5", "it waited in the transition buffer, and took effect at the transition")
STATE_UNKNOWN = _of("unknown", "4.8", "the train's mode or level is not recorded")
DIRECTION_UNKNOWN = _of("unknown", "3.6.3.1.3", "it is for one direction, and the train's is not recorded")
LINKING_UNKNOWN = _of("unknown", "3.4.4.4.2", "the linking that the train held is not recorded")
COVER_UNKNOWN = _of("unknown", "3.15.9.3", "its telegram has a marker, and may lie under a cover set earlier")
COVERAGE_UNKNOWN = _of("unknown", "3.7.2.3", "whether the speed and gradient profiles cover it cannot be told")
INHIBITION_UNKNOWN = _of("unknown", "4.8.3 [8]", "the RBC may have inhibited it before the recording began")
TRIP_UNKNOWN = _of("unknown", "4.8.4 [1]", "message 6 may have come before the recording began")
SUPERVISION_UNKNOWN = _of("unknown", "4.8.2.1 c", "the place of the RBC border is not known")
SAME_STAMP = _of("unknown", "3.16.3.3.3", "it was recorded at the same instant and with the same stamp as the last")
LANGUAGE_UNKNOWN = _of("unknown", "3.17.3.11", "its message holds something that this version does not define")
LAST_TAKEN = CONTRADICTED = _of("unknown", "4.8", "the model would reject it, but the record shows the train using it")

WAITING = _of("buffered", "4.8.5", "it was still in the transition buffer when the journey ended")
UNANSWERED = _of("unknown", "3.8.6.1", "the train's answer is not recorded")
UNDEFINED = _of("unknown", "3.17.3.11", "the model does not know this packet or message")

# These rest on what the model believes the train to hold, so the record can overrule them.
TRAIN_DATA_PENDING = _of("rejected", "4.8.3 [3]", "the train data had not been acknowledged", fault=True)
NOT_COVERED = _of("rejected", "4.8.3 [4]", "the speed and gradient profiles do not cover it", fault=True)
STOP_PENDING = _of("rejected", "4.8.3 [5]", "an emergency stop had not been revoked", fault=True)
TRIP_UNRECOGNISED = _of("rejected", "4.8.4 [1]", "the RBC had not yet recognised the exit from TR", fault=True)
NO_TRAIN_DATA = _of("rejected", "4.8.4 [4]", "the train data had not been revalidated")
FIRST_PRESUMED, LAST_PRESUMED = TRAIN_DATA_PENDING, NO_TRAIN_DATA

BROKEN = _of("rejected", "3.16.1.1", "a length in its message is wrong")
SPARE_VALUE = _of("rejected", "3.16.1.1.1", "its message has a spare value")
COVERED = _of("rejected", "3.15.9.3", "its telegram lies under a virtual balise cover")
DUPLICATE = _of("rejected", "3.16.2.4.8", "the telegram of the duplicating balise was used")
BALISE_MISSED = _of("rejected", "3.16.2.4.1", "a balise of its group was missed", fault=True)
COUNTERS_DIFFER = _of("rejected", "3.16.2.4.7", "the message counters of its group do not match", fault=True)
UNANNOUNCED = _of("rejected", "3.4.4.4.2", "its group was not announced by linking", fault=True)
OUTSIDE_WINDOW = _of("rejected", "3.16.2.3.1.1", "its group lay outside the expectation window", fault=True)
WRONG_WAY = _of("rejected", "3.16.2.3.2", "its group was passed against the announced orientation")
OUT_OF_SEQUENCE = _of("rejected", "3.16.3.3.3", "its time stamp is not later than the last message's", fault=True)
ERROR_RECORDED = _of("rejected", "3.16", "the on-board recorded an error for its message")
OTHER_DIRECTION = _of("rejected", "3.6.3.1.3", "it is for the other direction")
NO_ORIENTATION = _of("rejected", "3.6.3.1.4", "it is for one direction, and its single balise has none", fault=True)
SUBSTITUTED = _of("rejected", "6.6.3.2.3", "packet 206, 207 or 239 of its message stands in for it")
OTHER_LEVEL = _of("rejected", "4.8.3", "the train does not take it from this sender in this level")
INHIBITED = _of("rejected", "4.8.3 [8]", "the RBC had inhibited revocable TSRs from balises")
NO_ORDER = _of("rejected", "4.8.3 [9]", "no transition to level 2 or 3 was announced")
ORDER_PENDING = _of("rejected", "4.8.3 [11]", "a level transition had been ordered")
NO_IMMEDIATE_ORDER = _of("rejected", "4.8.3 [13]", "it came without an immediate order to level 1, 2 or 3")
HANDOVER_ORDERED = _of("rejected", "4.8.3 [14]", "an RBC transition order names that RBC")
NOT_SUPERVISING = _of("rejected", "4.8.2.1 c", "its RBC was not the supervising one")
OTHER_MODE = _of("rejected", "4.8.4", "the train does not take it in this mode")
INFILL_MODE = _of("rejected", "4.8.4.1.1", "infill is taken in FS and LS only")
DESK_CLOSED = _of("rejected", "4.8.4 [2]", "no desk was open")
ONLY_ANNOUNCEMENTS = _of("rejected", "4.8.4 [5]", "in PT the train takes only an announcement")
ONLY_IMMEDIATE = _of("rejected", "4.8.4 [7], [8]", "in SH and PS the train takes only an immediate order")
PUSHED_OUT = _of("rejected", "4.8.5.3", "three later messages displaced it from the transition buffer", fault=True)
BUFFER_DELETED = _of("rejected", "4.8.5.4", "the transition that it waited for was cancelled")
WITH_ITS_AUTHORITY = _of("rejected", "4.8.3", "the authority that it came with was not taken")
INFILL_UNLINKED = _of("rejected", "3.8.4.6.4", "linking does not announce the group that it refers to", fault=True)
NOT_EXPECTED = _of("rejected", "3.8.5.2.2", "linking had not announced a repositioning")
REFUSED = _of("rejected", "3.8.6.1", "the train refused the shortening")
STOP_PASSED = _of("rejected", "3.10.2.2", "the train had passed the place to stop")

# Why an authority was cut back.
SHORTER_AUTHORITY = _of("withdrawal", "3.8.5.1.3", "a shorter MA")
GRANTED = _of("withdrawal", "3.8.6.2", "a shortening that the train granted")
EMERGENCY_STOP = _of("withdrawal", "3.10.2.2", "a conditional emergency stop")
SECTION_TIMER = _of("withdrawal", "3.8.4.2.2", "the time-out of a section")
END_TIMER = _of("withdrawal", "3.8.4.1.2", "the time-out of the end section")
OVERLAP_TIMER = _of("withdrawal", "3.8.4.4.2", "the time-out of the overlap")
LOA_TIMER = _of("withdrawal", "3.8.4.3.2", "the time-out of the speed at its end")
STANDSTILL = _of("withdrawal", "A.3.4.1.2", "a standstill after the reaction to an error")
OTHER_TRAIN = _of("withdrawal", "3.18.3.7", "a change of the train's category, axle load, gauge or traction")

# Where the record contradicts the model.
NO_AUTHORITY = _of("disagreement", "4.6.3", "the train entered a mode that needs an MA, and the model has none")
NO_TRIP = _of("disagreement", "4.6.3", "the train ran on past the model's end of authority without a trip")
GROUP_USED = _of("disagreement", "3.6.2.2.2", "a group that the model rejects became the LRBG")
ERROR_UNSEEN = _of("disagreement", "3.16", "the on-board recorded an error in a message that the model finds sound")
NO_TRANSITION = _of("disagreement", "5.10", "the train kept its level past the ordered transition")
OTHER_ANSWER = _of("disagreement", "3.10.2.2", "the train answered an emergency stop otherwise than the model")
