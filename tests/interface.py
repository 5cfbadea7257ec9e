"""The names that users' programs rely on. `python -m tests.interface` adds the new ones to interface.txt."""

import importlib
import inspect
import re
from dataclasses import fields
from pathlib import Path

import flask

import trackrecord
from trackrecord import api, cli
from trackrecord.checks import catalogue
from trackrecord.sql import connections, queries, slices, state
from trackrecord.sql.views import schema
from trackrecord.workbench import routes as workbench_routes

LISTED = Path(__file__).with_suffix(".txt")
FOR_OWN_RULES = (
    *("journey_records", "journey_axis", "axis_changes", "axis_events", "balise_reads", "radio_traffic"),
    *("recorded_stretches", "distinct_messages", "distinct_packets", "trackside_packets", "group_messages"),
    "group_telegrams",
)


def released():
    """A line is never changed, so an owner that has gained names has several."""
    found = {}
    for line in LISTED.read_text().splitlines():
        owner, _, names = line.partition(":")
        found.setdefault(owner, set()).update(names.split())
    return found


def flags(name, command):
    found = {f"command {name}": [flag for each in command.params for flag in each.opts if flag.startswith("-")]}
    for word, subcommand in getattr(command, "commands", {}).items():
        found |= flags(f"{name} {word}", subcommand)
    return found


def routes():
    application = flask.Flask(__name__, static_folder=None)
    for name in workbench_routes.MODULES:
        application.register_blueprint(importlib.import_module(f"{workbench_routes.__name__}.{name}").routes)
    return {
        re.sub(r"<[^>]*>", "*", rule.rule): rule.methods - {"HEAD", "OPTIONS"}
        for rule in application.url_map.iter_rules()
        if not rule.endpoint.startswith("assets.")
    }


def present():
    found = {f"rule {rule.id}": rule.limits for rule in catalogue.built_in().values()}
    found |= {f"query {name}": query.parameters for name, query in queries.catalogue().items()}
    for name in cli.COMMANDS:
        found |= flags(name, cli.main.get_command(None, name))
    found |= {f"route {address}": methods for address, methods in routes().items()}
    functions = [each for name in trackrecord.__all__ if inspect.isfunction(each := getattr(trackrecord, name))]
    found |= {f"function {each.__name__}": inspect.signature(each).parameters for each in functions}
    found["options of run"] = inspect.signature(api.settings).parameters
    result = trackrecord.RunResult
    found["class RunResult"] = [name for name in {*dir(result), *(f.name for f in fields(result))} if name[0] != "_"]
    with connections.connect() as warehouse, slices.from_tables({}, only=state.closure(FOR_OWN_RULES)) as slice_:
        schema.create(warehouse)
        schema.set_folder(warehouse, Path("warehouse"))
        schema.define_views(warehouse)
        state.build(slice_, FOR_OWN_RULES)
        tables = [(warehouse, name) for (name,) in warehouse.execute("SHOW TABLES").fetchall()]
        for connection, name in tables + [(slice_, name) for name in FOR_OWN_RULES]:
            found[f"table {name}"] = connection.sql(f"FROM {name}").columns
    return {owner: set(names) for owner, names in found.items()}


def lacking(interface, wanted):
    """What `wanted` has and `interface` has not."""
    owners = [owner for owner in wanted if owner not in interface]
    return owners + [f"{owner}: {name}" for owner in wanted for name in wanted[owner] - interface.get(owner, set())]


if __name__ == "__main__":
    old, new = released(), present()
    with LISTED.open("a") as file:
        for owner in sorted(new):
            added = sorted(new[owner] - old.get(owner, set()))
            if added or owner not in old:
                print(f"{owner}:", *added, file=file)
