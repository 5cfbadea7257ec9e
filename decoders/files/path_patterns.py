"""The globs of the configuration: they match the end of a path, in any letter case, with or without `.gz` or `.zst`."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from urllib.parse import unquote


def matches(name: str, pattern: str) -> bool:
    path = "/" + name.replace("\\", "/").replace("!", "/").lower()
    glob = "*/" + pattern.lower().removeprefix("./").removeprefix("**/").lstrip("/")
    spellings = {path, unquote(path).lower()} if "://" in name else {path}
    return any(_ends(each, glob) or _ends(re.sub(r"\.(gz|zst|zstd)$", "", each), glob) for each in spellings)


def exclusion(patterns: Sequence[str], named: str, below: str) -> str:
    """Why the file at the path `below` the folder or archive `named` is excluded, if it is.

    A pattern may match the file or a folder on the way to it, but not what the user named.
    """
    for path in _way(named, below) if patterns else ():
        for pattern in patterns:
            if matches(path, pattern.replace("\\", "/").rstrip("/")):
                return f"excluded by {pattern!r}"
    return ""


def _way(path: str, below: str) -> Iterable[str]:
    for part in filter(None, re.split(r"[/\\]", below)):
        path = f"{path.rstrip('/')}/{part}"
        yield path


def _ends(path: str, glob: str) -> bool:
    # Only as many parts of the path as the glob has, so that `north*` does not match a folder of that name.
    parts = len(path) if "**" in glob else glob.count("/")
    return fnmatchcase("/" + "/".join(path.split("/")[-parts:]), glob)
