/*
id = "telegram-unterminated"
title = "A telegram does not end with packet 255"
severity = "error"
clause = "SUBSET-026 8.4.2.1, 8.4.3.1"
scope = "message"
explanation = """Packet 255 must follow the last packet within the user bits of a balise telegram or loop message. \
After a wrong L_PACKET, or in an unknown system version, the end cannot be found and nothing is said."""
action = "Append packet 255. If it does not fit, move a packet to another balise or use a long telegram."
yields_to = ["packet-not-in-version"]
*/
WITH faults AS (
    SELECT
        message_id,
        max(bit_offset) FILTER (kind <> 'spare_value') AS bit_offset,
        max(position) FILTER (kind <> 'spare_value') AS position,
        bool_or(kind IN ('packet_length', 'unknown_version')) AS out_of_step
    FROM decode_faults
    GROUP BY message_id
)

SELECT
    m.message_id AS record_id,
    coalesce(f.position, -1) AS position,
    CASE WHEN m.complete THEN false WHEN NOT f.out_of_step THEN true END AS failed,
    CASE
        WHEN f.bit_offset = 0 THEN format('A telegram of {} bytes ends inside its header', m.bytes)
        ELSE format('No packet 255 ends the telegram: its last whole packet ends at bit {}', f.bit_offset)
    END AS summary,
    {n_pig: m.n_pig, bit_offset: f.bit_offset, bytes: m.bytes} AS evidence
FROM distinct_messages AS m
LEFT JOIN faults AS f USING (message_id)
WHERE m.device IN ('balise', 'loop')
