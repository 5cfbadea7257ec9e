import json
import textwrap
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trackrecord.cli import options
from trackrecord.decoders.errors import UsageError
from trackrecord.output.terminal import printable

if TYPE_CHECKING:
    from trackrecord.checks.catalogue import Rule

_PLAIN = ("id", "title", "severity", "clause", "scope", "topic", "explanation", "action", "limits")


@click.command("rules")
@click.argument("rule_id", required=False, metavar="[RULE]")
@click.option("--json", "as_json", is_flag=True, help="Print an array of objects, or one object for RULE.")
@click.option("--sql", is_flag=True, help="Print the file of RULE, as a start for a rule of your own.")
@options.config_option
def command(rule_id: str | None, as_json: bool, sql: bool, config: Path | None) -> None:
    """List the rules, or explain one, with the configured severities and limits."""
    from trackrecord.checks import config as configuration
    from trackrecord.decoders.errors import nearest

    settings = configuration.load(config)
    rules = {rule.id: rule for rule in (*settings.rules, *settings.switched_off)}
    selected = {rule.id for rule in settings.rules}
    if rule_id is None and sql:
        raise UsageError("--sql needs a RULE.")
    if rule_id is not None and rule_id not in rules:
        raise UsageError(f"There is no rule '{rule_id}'. {nearest(rule_id, rules)}")
    listed = sorted(rules.values(), key=lambda rule: (rule.topic, rule.id))

    if rule_id is not None and sql:
        text = configuration.read_text(rules[rule_id].path).rstrip().expandtabs(4)
    elif as_json:
        described = {rule.id: _description(rule, rule.id in selected) for rule in listed}
        text = json.dumps(list(described.values()) if rule_id is None else described[rule_id], indent=2)
    elif rule_id is None:
        text = "\n".join(_table(listed, selected))
    else:
        text = "\n".join(_explanation(rules[rule_id], rule_id in selected))
    click.echo(printable(text, keep_lines=True))


def _description(rule: "Rule", selected: bool) -> dict[str, object]:
    return {name: getattr(rule, name) for name in _PLAIN} | {"versions": rule.versions_text, "selected": selected}


def _table(rules: "list[Rule]", selected: set[str]) -> Iterator[str]:
    width = max(len(rule.id) for rule in rules)
    for topic, members in groupby(rules, lambda rule: rule.topic):
        yield topic
        for rule in members:
            yield f"  {rule.id:<{width}}  {rule.severity if rule.id in selected else 'off':<7}  {rule.title}"
    yield f"\n{len(selected)} of {len(rules)} rules are on. `trackrecord rules RULE` explains one."


def _explanation(rule: "Rule", selected: bool) -> Iterator[str]:
    from trackrecord.checks.catalogue import toml_value

    yield f"{rule.id}: {rule.title}\n"
    yield f"Severity:  {rule.severity}{'' if selected else ' (switched off)'}"
    yield f"Clause:    {rule.clause}"
    yield f"Versions:  {rule.versions_text}"
    yield f"Scope:     {rule.scope}"
    yield f"Topic:     {rule.topic}"
    if rule.yields_to:
        yield f"Yields to: {', '.join(rule.yields_to)}"
    for paragraph in (rule.explanation, f"What to do: {rule.action}"):
        yield f"\n{textwrap.fill(paragraph, 100)}"
    if rule.limits:
        yield f"\n[rules.{rule.id}.limits]"
        yield from (f"{name} = {toml_value(value)}" for name, value in rule.limits.items())
