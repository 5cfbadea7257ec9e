"""The state tables that have a row for every record or message, and extracts of them.

They are worked out from the Arrow tables, since SQL would sort and join all the rows for each of them. The SQL files
of `sql/state/` build on them. docs/journeys.md describes those that have no comment here.
"""

OF_JOURNEYS = frozenset(
    {
        *("journey_records", "journey_axis", "axis_changes", "axis_events", "recorded_stretches"),
        *("balise_reads", "radio_traffic"),
        "journey_extents",  # what `journeys` is made from
        "version_changes",  # the records at which the operated version changes
        "passage_extents",  # each passage's first read, with what its reads show together
        "packet_carriers",  # the messages with a packet for the train, placed on the axis
        "radio_events",  # `radio_traffic` without the routine messages, unless they carry such a packet
        "radio_silences",  # the messages to the train, with the seconds before and after each
    }
)
TABLES = OF_JOURNEYS | {
    "passage_telegrams",  # each telegram's passage
    "message_occurrences",  # for each message, the `exemplar_id` under which its content is judged
    "exemplars",  # those messages
}

READ = {
    "records": (
        *("record_id", "nid_engine", "source", "sequence", "event_time", "clock", "nid_message", "system_version"),
        "time",
        *("speed_kmh", "mode", "level", "lrbg_nid_c", "lrbg_nid_bg", "d_lrbg_m", "q_dirlrbg", "q_dlrbg"),
    ),
    "messages": (
        *("message_id", "source", "medium", "peer", "nid_c", "nid_bg", "n_pig", "nid_rbc", "nid_message", "l_message"),
        *("m_version", "language", "version_source", "payload", "nid_engine", "sequence", "event_time"),
        *("n_total", "m_dup", "m_mcount", "q_link", "system_version", "direction", "complete"),
    ),
    "packets": ("message_id", "position", "nid_packet", "q_dir", "l_packet"),
    "decode_faults": ("message_id",),
}
"""The columns that they take from the decoded tables."""

ASKED = ("position_reports", "radio_singles")
"""The tables of `sql/state/` that they read where there is an RBC's log."""
