"""What the judging stage leaves out to save time must change no result."""

from dataclasses import replace

import pytest

from trackrecord.checks import catalogue, runner
from trackrecord.pipelines.loading import load_files
from trackrecord.sql import slices, state

RULES = [rule for rule in catalogue.built_in().values() if rule.scope != "fleet"]


def shapes(named):
    with slices.from_tables({}, only=runner.columns_named(RULES), named=named) as connection:
        runner.define_macros(connection)
        runner.provide(connection, {*state.catalogue(), *(name for rule in RULES for name in rule.sources)})
        queries = {name: f"FROM {name}" for name in state.catalogue()} | {rule.id: rule.query for rule in RULES}
        return {name: connection.sql(query).description for name, query in queries.items()}


def test_no_built_in_statement_passes_on_a_column_that_it_does_not_name():
    assert shapes(runner.columns_named(RULES)) == shapes(None)


def test_a_slice_shows_only_named_columns_and_fields():
    with slices.from_tables({}, only=["packet_21"], named={"packet_21": frozenset({"gradients", "g_a"})}) as narrow:
        table = slices.fetch(narrow, "FROM packet_21")
    assert [name for name in table.column_names if name in {"gradients", "n_iter", "q_scale"}] == ["gradients"]
    assert table.schema.field("gradients").type.value_type.names == ["g_a"]


def test_what_an_own_rule_reads_is_shown_whole_and_the_rule_always_runs(tmp_path):
    original = catalogue.built_in()["tsr-set-and-revoked"]
    own = catalogue.parse(tmp_path / "ours.sql", original.path.read_text())
    assert (original.needs, own.needs) == ("packet_66", "")
    assert "packet_66" in runner.columns_named([original])
    assert "packet_66" not in runner.columns_named([original, own])


@pytest.mark.parametrize("suffix", ["jru", "csv"])
def test_a_rule_without_what_it_needs_has_nothing_to_judge(faulty_fleet, suffix):
    skippable = [rule for rule in RULES if rule.needs]
    with load_files(sorted(faulty_fleet.folder.rglob(f"*.{suffix}"))[:3]) as connection:
        quick = runner.judge(connection, skippable)
        skipped = [replace(rule, needs="") for rule in skippable if rule.id not in quick.seconds]
        counts = runner.judge(connection, skipped).coverage.to_pylist()
    assert skipped
    assert [row["rule"] for row in counts if row["evaluated"] or row["not_evaluable"]] == []
