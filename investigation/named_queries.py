"""A named query and its parameters, from what a user typed on the command line or into a form."""

import math
import re
from collections.abc import Mapping

from trackrecord.decoders.errors import UsageError, nearest
from trackrecord.investigation import times
from trackrecord.sql import queries
from trackrecord.sql.queries import Query, Value


def find(name: str) -> Query:
    if found := queries.catalogue().get(name.lower().replace("_", "-")):
        return found
    raise UsageError(f"There is no query {name!r}. {nearest(name, queries.catalogue())}")


def parameter(query: Query, spelt: str) -> str:
    """The name of the parameter that is meant."""
    name = spelt.lstrip("-").replace("-", "_")
    if name not in query.parameters:
        raise UsageError(
            f"The query {query.name} has no parameter {spelt!r}. {nearest(name, query.parameters)} "
            "Write each as name=value."
        )
    return name


def values(query: Query, given: Mapping[str, str]) -> dict[str, Value]:
    """Of every parameter: what is given, or else its default."""
    return {name: _value(name, each.type, given.get(name, each.default)) for name, each in query.parameters.items()}


def _value(name: str, kind: str, given: object) -> Value:
    if given is None:
        return None
    text = str(given)
    match kind:
        case "time" | "duration":
            try:
                return times.moment(text) if kind == "time" else times.duration(text)
            except UsageError as error:
                raise UsageError(f"{name}: {error}") from None
        case "identity":
            if parts := re.fullmatch(r"\s*(\d{1,5})\s*[/:-]\s*(\d{1,5})\s*", text):
                return f"{int(parts[1])}/{int(parts[2])}"
            raise UsageError(f"{name}: {text!r} is not an identity. Write NID_C and the number, like 300/105.")
        case "text":
            return text
    try:
        number = int(text) if kind == "integer" else float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < 2**63:
        raise UsageError(f"{name}: {text!r} is not a {'whole ' if kind == 'integer' else ''}number.")
    return number
