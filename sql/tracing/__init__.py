"""The state tables that have a row for every record or message. docs/journeys.md describes them.

They are worked out from the Arrow tables, since SQL would sort and join all the rows for each of them. The SQL files
of `sql/state/` build on them.
"""

OF_JOURNEYS = frozenset(
    {
        "journey_extents",
        "journey_records",
        "journey_axis",
        "axis_changes",
        "axis_events",
        "recorded_stretches",
        "version_changes",
        "radio_traffic",
        "radio_events",
        "radio_silences",
        "passage_extents",
        "balise_reads",
        "packet_carriers",
    }
)
TABLES = OF_JOURNEYS | {"passage_telegrams", "message_occurrences", "exemplars"}

READ = {
    "records": (
        *("record_id", "nid_engine", "source", "sequence", "event_time", "clock", "nid_message", "system_version"),
        *("speed_kmh", "mode", "level", "lrbg_nid_c", "lrbg_nid_bg", "d_lrbg_m", "q_dirlrbg", "q_dlrbg"),
    ),
    "messages": (
        *("message_id", "source", "medium", "peer", "nid_c", "nid_bg", "n_pig", "nid_rbc", "nid_message", "l_message"),
        *("m_version", "language", "version_source", "payload", "nid_engine", "sequence", "event_time"),
        *("n_total", "m_dup", "m_mcount", "q_link", "system_version", "direction", "complete"),
    ),
    "packets": ("message_id", "position", "nid_packet", "q_dir"),
    "decode_faults": ("message_id",),
}
"""The columns that they take from the decoded tables."""

ASKED = ("position_reports", "radio_singles")
"""The tables of `sql/state/` that they read where there is an RBC's log."""
