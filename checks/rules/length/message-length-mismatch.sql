/*
id = "message-length-mismatch"
title = "L_MESSAGE is not the message's length"
severity = "error"
clause = "SUBSET-026 8.4.4.2.1"
scope = "message"
explanation = """The receiver rejects a message whose L_MESSAGE differs from the bytes received, or from the length of \
the variables and packets in it."""
action = "Check the sender's encoder. If only one log shows it, check whether that log cuts or pads its lines."
*/
WITH faults AS (
    SELECT
        message_id,
        min(expected) FILTER (kind = 'message_length') AS needed,
        bool_or(kind IN ('message_length', 'truncated')) AS misfit,
        bool_or(kind = 'packet_length') AS out_of_step
    FROM decode_faults
    GROUP BY message_id
)

SELECT
    m.message_id AS record_id,
    CASE
        WHEN m.l_message IS DISTINCT FROM m.bytes AND m.l_message IS NOT NULL THEN true
        WHEN f.misfit IS NOT TRUE THEN false
        WHEN NOT f.out_of_step THEN true
    END AS failed,
    CASE
        WHEN m.l_message IS NULL THEN format('A radio message of {} bytes ends inside its header', m.bytes)
        WHEN m.l_message <> m.bytes
            THEN format('Message {} states L_MESSAGE = {} but has {} bytes', m.nid_message, m.l_message, m.bytes)
        WHEN f.needed IS NOT NULL
            THEN format('Message {} states L_MESSAGE = {} but its content takes {} bytes', m.nid_message, m.l_message, f.needed)
        ELSE format('Message {} states L_MESSAGE = {} but its content runs on beyond that', m.nid_message, m.l_message)
    END AS summary,
    {nid_message: m.nid_message, l_message: m.l_message, bytes: m.bytes, content_bytes: f.needed, bit_offset: 8} AS evidence,
    m.nid_message AS content
FROM distinct_messages AS m
LEFT JOIN faults AS f USING (message_id)
WHERE m.device IN ('rbc', 'riu')
