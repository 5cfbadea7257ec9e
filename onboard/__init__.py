"""The state tables that have a row for every record or message, and extracts of them.

They are worked out from the Arrow tables, since SQL would sort and join all the rows for each of them. The SQL files
of `sql/state/` build on them. docs/journeys.md describes those that have no comment here.
"""

from trackrecord.onboard import model, supervision

OF_JOURNEYS = supervision.TABLES | frozenset(
    {
        *("journey_records", "journey_axis", "axis_changes", "axis_events", "recorded_stretches"),
        *("balise_reads", "radio_traffic"),
        "journey_extents",  # what `journeys` is made from
        "version_changes",  # the records at which the operated version changes
        # The model's, which sql/state/modelled.toml describes.
        *("balise_passages", "group_references", "linking", "linking_entries", "movement_authorities", "withdrawals"),
        *("tsrs", "track_updates", "information", "received_packets", "border_packets", "model_disagreements"),
        *("radio_pauses", "passed_borders", "covers_held", "landmarks", "session_steps", "radio_sessions"),
        *("route_groups", "mode_intervals", "level_intervals", "radio_supervision", "list_loads", "country_checks"),
        *("national_value_packets", "national_value_states", "national_values_held"),
    }
)
TABLES = OF_JOURNEYS | {
    "passage_telegrams",  # each telegram's passage
    "message_occurrences",  # for each message, the `exemplar_id` under which its content is judged
    "exemplars",  # those messages
    "exemplar_packets",
}

READ = {
    "records": (
        *("record_id", "nid_engine", "source", "sequence", "event_time", "clock", "nid_message", "system_version"),
        *("time", "l_doubtover_m", "l_doubtunder_m"),
        *("speed_kmh", "mode", "level", "lrbg_nid_c", "lrbg_nid_bg", "d_lrbg_m", "q_dirlrbg", "q_dlrbg"),
    ),
    "messages": (
        *("message_id", "source", "medium", "peer", "nid_c", "nid_bg", "n_pig", "nid_rbc", "nid_message", "l_message"),
        *("m_version", "language", "version_source", "payload", "nid_engine", "sequence", "event_time"),
        *("n_total", "m_dup", "m_mcount", "q_link", "system_version", "direction", "complete", "nid_loop"),
    ),
    "packets": ("message_id", "position", "nid_packet", "q_dir", "l_packet", "bit_offset", "decoded_bits", "known"),
    "decode_faults": ("message_id", "kind"),
}
"""The columns that they take from the decoded tables."""

READ_OF_JOURNEYS = {
    name: tuple(dict.fromkeys(model.READ.get(name, ()) + supervision.READ.get(name, ())))
    for name in model.READ | supervision.READ
}
"""Those that the model and the replay take beside them."""

ASKED = ("position_reports", "radio_singles")
"""The tables of `sql/state/` that they read where there is an RBC's log."""
