"""The errors that trackrecord explains to its user instead of showing a traceback."""


class TrackrecordError(Exception):
    """The work failed and the warehouse is unchanged (exit status 4)."""


class UsageError(TrackrecordError):
    """The call, the configuration or a user's SQL is wrong (exit status 2)."""
