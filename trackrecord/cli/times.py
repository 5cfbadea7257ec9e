"""Options that take a time or a duration."""

from datetime import datetime, timedelta

import click

from trackrecord.investigation.times import duration, moment


def as_moment(_: click.Context, __: click.Parameter, value: str | None) -> datetime | None:
    return None if value is None else moment(value)


def as_duration(_: click.Context, __: click.Parameter, value: str | None) -> timedelta | None:
    return None if value is None else duration(value)
