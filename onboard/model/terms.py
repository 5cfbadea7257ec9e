"""The numbers by which the kernel knows the standard's modes, levels, kinds of information and stores."""

from trackrecord.decoders.records.headers import LEVELS, MODES
from trackrecord.onboard.model.tables import KINDS, STORES

FS, OS, LS, AD, SM, SR, UN = map(MODES.index, ("FS", "OS", "LS", "AD", "SM", "SR", "UN"))
SB, SH, PS, SL, NL, TR, PT, RV, SF, IS = map(MODES.index, ("SB", "SH", "PS", "SL", "NL", "TR", "PT", "RV", "SF", "IS"))
LEVEL_1, LEVEL_2, LEVEL_3 = map(LEVELS.index, "123")
ANY_LEVEL_1, ANY_LEVEL_2_OR_3 = 1 << LEVEL_1, 1 << LEVEL_2 | 1 << LEVEL_3
"""In a set of levels."""

SENDERS = ("balise", "loop", "rbc", "riu", "train", "recorder")
BALISE, LOOP, RBC, RIU, TRAIN, RECORDER = range(len(SENDERS))
REVERSE, NOMINAL, BOTH = 0, 1, 2
UNKNOWN_GROUP = UNKNOWN_RBC = (1 << 14) - 1
NON_REVOCABLE = 255
VERSION_2 = 32
"""M_VERSION 2.0."""
ISSUE_4_0_0 = 1
"""The second edition of the tables."""
SOUND, UNKNOWN_PACKET, SPARE_VALUE, BROKEN = range(4)
"""What the decoder found in a message."""

NATIONAL_VALUES = KINDS.index("national values")
LINKING = KINDS.index("linking")
AUTHORITY = KINDS.index("movement authority")
MODE_PROFILE = KINDS.index("mode profile")
SH_LIST = KINDS.index("list of balises for SH area")
REPOSITIONING = KINDS.index("repositioning")
LEVEL_ORDER = KINDS.index("level transition order")
CONDITIONAL_ORDER = KINDS.index("conditional level transition order")
SESSION_ORDER = KINDS.index("session management")
TSR = KINDS.index("TSR")
TSR_REVOCATION = KINDS.index("TSR revocation")
TSR_INHIBITION = KINDS.index("inhibition of revocable TSRs")
RBC_ORDER = KINDS.index("RBC transition order")
LOOP_MARKER = KINDS.index("end of loop marker")
INFILL_REFERENCE = KINDS.index("infill location reference")
EXIT_FROM_TRIP = KINDS.index("recognition of exit from TR")
TRAIN_DATA_ACK = KINDS.index("acknowledgement of train data")
SHORTENING = KINDS.index("co-operative shortening")
UNCONDITIONAL_STOP = KINDS.index("unconditional emergency stop")
CONDITIONAL_STOP = KINDS.index("conditional emergency stop")
STOP_REVOCATION = KINDS.index("revocation of emergency stop")
SYSTEM_VERSION = KINDS.index("system version")
TERMINATION_ACK = KINDS.index("acknowledgement of session termination")
DEFAULT_INFORMATION = KINDS.index("default information")
COVER_ORDER = KINDS.index("virtual balise cover order")
LSSMA_ON, LSSMA_OFF = KINDS.index("LSSMA display on"), KINDS.index("LSSMA display off")
SH_AUTHORISED = KINDS.index("SH authorised")
STOPPING_AREAS = KINDS.index("horn and stopping areas")
NO_INFORMATION = KINDS.index("no information")

PROFILES = {
    "speed": "static speed profile",
    "gradient": "gradient profile",
    "mode profile": "mode profile",
    "axle load": "axle load speed profile",
    "braking distance": "permitted braking distance",
    "adhesion": "adhesion factor",
    "big metal mass": "big metal masses",
    **dict.fromkeys(("condition", "platform", "traction", "current"), "track conditions"),
}
"""Each profile that is replaced on its own (3.7.3.1), with its row in the tables."""
PROFILE_STORES = tuple(map(STORES.index, PROFILES.values()))
SPEEDS, GRADIENTS, MODE_AREAS, TRACTION, CURRENT = map(
    list(PROFILES).index, ("speed", "gradient", "mode profile", "traction", "current")
)

STORED_LINKING = STORES.index("linking")
STORED_AUTHORITY = STORES.index("movement authority")
STORED_TSRS = STORES.index("TSR")
STORED_INHIBITION = STORES.index("inhibition of revocable TSRs")
STORED_STOPS = STORES.index("emergency stops")
STORED_LEVEL_ORDER = STORES.index("level transition order")
STORED_RBC_ORDER = STORES.index("RBC transition order")
STORED_NATIONAL_VALUES = STORES.index("national values not yet applicable")

DELETION, PAUSE, HANDOVER, WITHDRAWAL, DISAGREEMENT, COVER_HELD = range(6)
"""Kinds of `Event`."""
ENDINGS = ("repeated", "replaced", "revoked", "cleared")
REPEATED, REPLACED, REVOKED, CLEARED = range(len(ENDINGS))
"""Of a TSR."""
