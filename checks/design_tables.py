"""A design as the tables that rules of scope `design` read."""

from itertools import accumulate

import pyarrow as pa

from trackrecord.checks import runner
from trackrecord.decoders import batch
from trackrecord.decoders.files.design.model import GROUPS, Design
from trackrecord.sql.connections import Connection, connect, spill_folder

NAMES = frozenset(
    f"design_{name}" for name in ("groups", "balises", "signal_balises", "telegrams", "packets", "features")
)
NO_DESIGN = Design("table", GROUPS.empty_table())

_PACKETS = pa.schema(
    [
        ("message_id", pa.int64()),
        ("position", pa.int16()),
        ("nid_packet", pa.int16()),
        ("q_dir", pa.int16()),
        ("infill", pa.bool_()),
    ]
)


def origins(design: Design) -> pa.Table:
    """The group, file and line of each `record_id`, which counts through the groups, balises and telegrams."""
    tables = (design.groups, design.balises, design.telegrams)
    return pa.concat_tables(table.select(["group_number", "file", "file_line"]) for table in tables)


def opened(design: Design) -> Connection:
    """A new database with the tables in `NAMES`."""
    given = {"groups": design.groups, "balises": design.balises, "telegrams": design.telegrams}
    starts = dict(zip(given, accumulate(map(len, given.values()), initial=0), strict=False))
    given = {name: _numbered(table, range(starts[name], starts[name] + len(table))) for name, table in given.items()}
    q_link, packets = _decoded(design.telegrams)
    given["telegrams"] = given["telegrams"].append_column("q_link", pa.array(q_link, pa.int16()))
    given["packets"] = _numbered(packets, [starts["telegrams"] + each for each in packets["message_id"].to_pylist()])
    given["features"] = design.features

    connection = connect(threads=1, temp_directory=spill_folder())
    for name, table in given.items():
        connection.register(f"given_{name}", table)
    connection.execute(runner.statement("design_tables"))
    for name in given:
        connection.unregister(f"given_{name}")
    return connection


def _numbered(table: pa.Table, record_ids: range | list[int]) -> pa.Table:
    return table.add_column(0, "record_id", pa.array(record_ids, pa.int64()))


def _decoded(telegrams: pa.Table) -> tuple[list[int | None], pa.Table]:
    """Each telegram's Q_LINK, and the packets of all."""
    if not telegrams:
        return [], _PACKETS.empty_table()
    decoded = batch.decode_payloads(("balise", payload) for payload in telegrams["payload"].to_pylist())
    packets = decoded.get("packets", _PACKETS.empty_table()).select(_PACKETS.names).cast(_PACKETS)
    return decoded["messages"].sort_by("message_id")["q_link"].to_pylist(), packets
