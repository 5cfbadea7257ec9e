"""The ways of writing a time, as patterns over its *shape*: the text with every digit turned into 0.

A log has millions of times but a handful of shapes, so only shapes meet a regular expression.
"""

import re
from functools import cache

from trackrecord.decoders.files.logs.names import normalise

ORDERS = ("dmy", "mdy", "ymd")
ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1}
ZONE_HOURS |= {"CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3}

# English, German, Dutch, French, Spanish and Italian, by their first letters.
_MONTHS = (
    "jan ene gen|feb fev|mar mrz mrt maa mae|apr avr abr|may mai mei mag|jun juin giu|"
    "jul juil lug|aug aou ago|sep set|oct okt ott|nov|dec dez dic"
)
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? +)?"
_OFFSET = r"(?P<sign>[+-])(?P<zh>00?)(?::?(?P<zm>00))?"
_ZONE = rf"(?: ?(?P<zone>{'|'.join(ZONE_HOURS)})?(?:{_OFFSET})?(?: UTC| ?\[[\w/]+\])?)"
_HALF = r"(?P<half>[AP])\.?M\.?"
_CLOCK = rf"(?P<H>00?)[:.h-](?P<M>00)(?:[:.-](?P<S>00)(?:[.,:](?P<f>0+))?)?(?: ?{_HALF})?"
_DATES = (
    r"(?P<Y>0000)[-/.] ?(?P<m>00?)[-/.] ?(?P<d>00?)\.?",
    r"(?P<a>00?)(?P<mark>[-/.]) ?(?P<b>00?)[-/.] ?(?P<c>0000|00)\.?",
    rf"(?P<d>00?)(?:st|nd|rd|th)?\.?[-/ ]?{_NAME}[-/ ]?(?P<Y>0000|00)",
    rf"{_NAME} (?P<d>00?)(?:st|nd|rd|th)?,? (?P<Y>0000)",
    rf"(?P<Y>0000)[-/ ]{_NAME}[-/ ](?P<d>00?)",
    r"(?P<Y>0000)(?P<m>00)(?P<d>00)",
)
_BETWEEN = r"(?:T|,? +(?:at |- )?|[_:,-])"
_BUILT_IN = (
    *(_WEEKDAY + date + _BETWEEN + _CLOCK + _ZONE for date in _DATES),
    rf"{_DATES[-1]}[T_ -]?(?P<H>00)(?P<M>00)(?P<S>00)(?:[.,](?P<f>0+))?{_ZONE}",
    rf"{_DATES[-1]}(?P<H>00)(?P<M>00)(?P<S>00)(?P<f>000)",
    rf"{_WEEKDAY}{_NAME} +(?P<d>00?) {_CLOCK}{_ZONE} (?P<Y>0000)",
    # Ten digits of seconds cover 2001 to 2286; milli-, micro- and nanoseconds add three digits each.
    r"(?P<epoch>0{10})(?P<f>(?:000){1,3})(?:[.,]0+)?",
    r"(?P<epoch>0{10})(?:[.,](?P<f>0+))?",
    r"(?P<serial>0{5})[.,](?P<f>0{5,})",
)
_DIRECTIVES = {
    "Y": "(?P<Y>0000)",
    "y": "(?P<Y>00)",
    "m": "(?P<m>00?)",
    "d": "(?P<d>00?)",
    "b": _NAME,
    "B": _NAME,
    "a": r"[^\W\d_]+",
    "A": r"[^\W\d_]+",
    "H": "(?P<H>00?)",
    "I": "(?P<H>00?)",
    "M": "(?P<M>00?)",
    "S": "(?P<S>00?)",
    "f": "(?P<f>0+)",
    "p": _HALF,
    "z": _ZONE,
    "Z": _ZONE,
    "%": "%",
}
_CLOCK_ALONE = re.compile(_CLOCK + _ZONE, re.IGNORECASE)


def shape_of(text: str) -> str:
    return re.sub("[1-9]", "0", text)


def match(shape: str, time_format: str | None = None) -> re.Match[str] | None:
    """Where the parts of a time lie in its shape."""
    patterns = (from_format(time_format),) if time_format else _built_in()
    if len(shape) > 80:
        return None
    shape = re.sub("[\u00a0\u202f]", " ", shape)
    return next(filter(None, (pattern.fullmatch(shape) for pattern in patterns)), None)


def is_time_of_day(text: str) -> bool:
    return _CLOCK_ALONE.fullmatch(shape_of(text)) is not None


def month_number(name: str) -> int:
    """From 1, or 0 for a word that is no month."""
    months = enumerate(_MONTHS.split("|"), 1)
    return next((number for number, starts in months if normalise(name).startswith(tuple(starts.split()))), 0)


@cache
def from_format(time_format: str) -> re.Pattern[str]:
    """The pattern for a strftime format. Raises ValueError with the cause."""
    pattern = ""
    for part in re.findall("%.?|[^%]", time_format.replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S")):
        if part[0] == "%" and part[1:] not in _DIRECTIVES:
            raise ValueError(f"{part} is not one of {' '.join('%' + key for key in _DIRECTIVES)}")
        pattern += _DIRECTIVES[part[1]] if part[0] == "%" else re.escape(shape_of(part))
    try:
        compiled = re.compile(pattern, re.IGNORECASE)
    except re.error:
        raise ValueError(f"{time_format!r} names a part of the time twice") from None
    groups = set(compiled.groupindex)
    if not groups >= {"Y", "d", "H", "M"} or not groups & {"m", "name"}:
        raise ValueError(f"{time_format!r} needs a year, month, day, hour and minute, as in '%d/%m/%Y %H:%M:%S'")
    return compiled


@cache
def _built_in() -> tuple[re.Pattern[str], ...]:
    return tuple(re.compile(pattern, re.IGNORECASE) for pattern in _BUILT_IN)
