"""What the judging stage leaves out to save time must change no result."""

import pickle
from dataclasses import replace
from unittest.mock import Mock

import pytest

import trackrecord
from tests import warehouses
from tests.loading import load_files
from trackrecord.checks import catalogue, runner
from trackrecord.sql import slices, state

RULES = [rule for rule in catalogue.built_in().values() if rule.scope in catalogue.OF_SLICES]


def shapes(named):
    """The columns of every state table and rule, from their SQL itself."""
    with slices.from_tables({}, only=runner.columns_named(RULES), named=named) as connection:
        runner.define_macros(connection)
        runner.provide(connection, {*state.catalogue(), *(name for rule in RULES for name in rule.sources)})
        queries = {name: each.sql or f"FROM {name}" for name, each in state.catalogue().items()}
        queries |= {rule.id: rule.query for rule in RULES}
        bound = {name: connection.sql(query) for name, query in queries.items()}
        return {name: list(zip(each.columns, map(str, each.types), strict=True)) for name, each in bound.items()}


@pytest.fixture(scope="module")
def narrow_shapes():
    return shapes(runner.columns_named(RULES))


def test_no_built_in_statement_passes_on_a_column_that_it_does_not_name(narrow_shapes):
    assert narrow_shapes == shapes(None)


def test_stored_tables_have_their_declared_columns(narrow_shapes):
    declared = {name: list(types.items()) for name, types in state.stored_columns().items()}
    assert {name: narrow_shapes[name] for name in state.stored()} == declared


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
def test_a_statement_without_what_it_needs_gives_no_row(faulty_fleet, suffix):
    skippable = [rule for rule in RULES if rule.needs]
    with load_files(sorted(faulty_fleet.folder.rglob(f"*.{suffix}"))[:3]) as connection:
        quick = runner.judge(connection, skippable)
        skipped = [replace(rule, needs="") for rule in skippable if rule.id not in quick.seconds]
        counts = runner.judge(connection, skipped).coverage.to_pylist()
        unbuilt = [
            table
            for table in map(state.catalogue().get, state.tables_of(connection) & state.catalogue().keys())
            if "needs" in table.header and not state.has_rows(connection, table.header["needs"])
        ]
        state.build(connection, [name for table in unbuilt for name in table.sources])
        assert [table.name for table in unbuilt if connection.execute(table.sql).fetchall()] == []
    assert skipped
    assert unbuilt
    assert [row["rule"] for row in counts if row["evaluated"] or row["not_evaluable"]] == []


@pytest.mark.long
def test_tables_left_in_arrow_give_the_same_warehouse(faulty_fleet, faulty_warehouse, tmp_path, monkeypatch):
    monkeypatch.setattr(slices, "_MOST_COPIED_ROWS", 0)
    monkeypatch.setattr(slices, "add", add := Mock(wraps=slices.add))
    trackrecord.run(faulty_fleet.folder, tmp_path / "warehouse", workers=1)
    copied = {call.args[1] for call in add.call_args_list}
    assert "packet_27" in copied
    assert "records" not in copied
    warehouses.assert_same(warehouses.snapshot(tmp_path / "warehouse"), warehouses.snapshot(faulty_warehouse))


def test_a_slice_and_the_warehouse_agree_on_sequence(faulty_fleet, faulty_warehouse):
    query = "SELECT record_id, sequence FROM records ORDER BY ALL"
    with load_files([faulty_fleet.folder]) as connection:
        assert connection.execute(query).fetchall() == warehouses.rows(faulty_warehouse, query)


def test_only_a_rule_as_it_is_built_in_travels_by_its_id():
    changed = replace(RULES[0], severity="info", limits={"most": 1})
    assert len(pickle.dumps(RULES[0])) < 200
    assert pickle.loads(pickle.dumps([RULES[0], changed])) == [RULES[0], changed]


def test_what_only_a_table_without_rows_would_read_is_not_built():
    with slices.from_tables({}) as connection:
        present = state.tables_of(connection)
        built = state.build(connection, ["radio_gaps"], present)
        assert list(built) == ["radio_gaps"]
        assert "radio_holes" in state.closure(built) - present
        assert present == state.tables_of(connection)
