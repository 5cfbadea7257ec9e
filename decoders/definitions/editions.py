"""The known system versions and SUBSET-027 issues, as numbers and as text.

A system version is its M_VERSION byte (2.1 is 33), and an issue is its three digits (3.1.0 is 310).
"""

from collections.abc import Mapping

from trackrecord.decoders.errors import UsageError

VERSIONS = {"1.0": 16, "1.1": 17, "2.0": 32, "2.1": 33, "2.2": 34, "2.3": 35, "3.0": 48}
ISSUES = {"2.3.0": 230, "3.1.0": 310, "3.3.0": 330, "4.0.0": 400}
NEWEST_VERSION_OF_ISSUE = {230: 16, 310: 32, 330: 33, 400: 48}

# Where lengths fit several versions: the most widely deployed first, and within an X the Y that allows more.
FIT_ORDER = (33, 17, 35, 48, 34, 32, 16)


def version_number(version: str | int) -> int:
    """The M_VERSION byte of `X.Y`, whether or not that version exists (SUBSET-026 7.5.1.79)."""
    if isinstance(version, int):
        return version
    x, _, y = version.strip().partition(".")
    if x not in map(str, range(8)) or y not in map(str, range(16)):
        raise UsageError(f"{version!r} is not a system version: use one of {', '.join(VERSIONS)}")
    return int(x) << 4 | int(y)


def version_text(m_version: int) -> str:
    return f"{m_version >> 4}.{m_version & 15}"


def language_of(m_version: int) -> int | None:
    """The version whose grammar reads `m_version`: itself, the highest known Y of its X, or none."""
    return max((v for v in VERSIONS.values() if v >> 4 == m_version >> 4 and v <= m_version), default=None)


def known_version(version: str | int) -> int:
    """The M_VERSION byte of a version that the user named, which must have a grammar."""
    number = version_number(version)
    if language_of(number) is None:
        raise UsageError(f"system version {version_text(number)} is not known: use one of {', '.join(VERSIONS)}")
    return number


def issue_number(issue: str | int) -> int:
    number = issue if isinstance(issue, int) else ISSUES.get(issue.strip(), 0)
    if number not in ISSUES.values():
        raise UsageError(f"SUBSET-027 issue {issue!r} is not known: use one of {', '.join(ISSUES)}")
    return number


def issue_text(issue: int) -> str:
    return ".".join(str(issue))


def select(span: str | None, known: Mapping[str, int]) -> tuple[int, ...]:
    """The editions that `1.0-1.1`, `2.0-`, `1.1` or several of those with commas name; all for None."""
    if span is None:
        return tuple(known.values())
    chosen: set[int] = set()
    for part in span.split(","):
        first, dash, last = (word.strip() for word in part.partition("-"))
        if first not in known or (last and last not in known):
            raise ValueError(f"versions = {span!r} must be made of {', '.join(known)}")
        high = known[last] if last else max(known.values()) if dash else known[first]
        if high < known[first]:
            raise ValueError(f"versions = {span!r} runs backwards")
        chosen.update(number for number in known.values() if known[first] <= number <= high)
    return tuple(sorted(chosen))
