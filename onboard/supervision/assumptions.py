"""What a limit can rest on beside the recording. The kernel and the store know each by its bit."""

WORDS: list[str] = []


def _of(words: str) -> int:
    WORDS.append(words)
    return 1 << len(WORDS) - 1


# The view `supervision` lists these words in the same order, so new ones go last.
MEASUREMENT = _of("speed inaccuracy and acceleration")
CONFIDENCE = _of("confidence interval")
BRAKES = _of("brakes")
TRAIN = _of("train's speed, length or category")
EQUIPMENT = _of("brake interfaces or special brakes")
NATIONAL_VALUES = _of("national values")
MODE_SPEED = _of("speed of the mode")
AUTHORITY = _of("movement authority")
PROFILE = _of("speed profile")
GRADIENT = _of("gradient")
EARLIER = _of("restrictions from before the recording")
OTHER = _of("a restriction that is not replayed")
DOUBTFUL = _of("information that may have been rejected")
GUIDANCE = _of("guidance curve")
ADHESION = _of("driver's choice of adhesion")
OVERRIDE = _of("end of override")
RELEASE = _of("release speed calculated on board")
BASELINE_2 = _of("baseline 2 on-board")
CONFIGURED_TRAIN = _of("train data from the configuration")
CONFIGURED_VALUES = _of("national values from the configuration")
OTHER_TRAINS = _of("national values that other trains read")
DEFAULT_VALUES = _of("default national values, to which the train fell back")

NO_CEILING = MODE_SPEED | PROFILE
"""With one of these, there are no limits to show."""
NO_LOW_END = NO_CEILING | BRAKES | TRAIN | AUTHORITY | OTHER | BASELINE_2
"""With one of these, the limits could be any lower."""
MORE_TARGETS = NO_CEILING | TRAIN | AUTHORITY | EARLIER | OTHER | DOUBTFUL | BASELINE_2
"""With one of these, the on-board may have supervised something that the replay lacks."""
OPEN = MORE_TARGETS | BRAKES | NATIONAL_VALUES | GRADIENT
"""With one of these, a limit below the low end proves nothing."""
UNSURE = DOUBTFUL | BASELINE_2
"""With one of these, a speed above the high end proves nothing."""
