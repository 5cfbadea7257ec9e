/*
id = "spare-value"
title = "A variable has a spare value"
severity = "error"
clause = "SUBSET-026 7.5"
scope = "message"
explanation = """A value that is spare in the message's system version makes the whole message invalid. Where the \
version is a guess, only values that are spare in every version are raised. M_VERSION has a rule of its own, and \
the single digits of decimal numbers are not judged."""
action = "Correct the value, or mark the message with the version that defines it."
*/
WITH spares AS (
    SELECT
        f.message_id, f.position, f.variable, f.raw, min(f.bit_offset) AS bit_offset,
        bool_or(s.variable IS NOT NULL) AS in_every_version
    FROM decode_faults AS f
    LEFT JOIN language_spare_values AS s ON s.variable = f.variable AND f.raw BETWEEN s.low AND s.high
    WHERE f.kind = 'spare_value' AND f.variable <> 'M_VERSION'
    GROUP BY ALL
)

SELECT
    m.message_id AS record_id,
    coalesce(s.position, -1) AS position,
    CASE
        WHEN s.variable IS NULL THEN CASE WHEN m.complete THEN false END
        WHEN p.sound IS NOT FALSE AND NOT m.newer AND (m.judged_as > 0 OR s.in_every_version) THEN true
    END AS failed,
    format(
        '{} = {} in {} is a spare value in version {}', s.variable, s.raw,
        coalesce('packet ' || p.nid_packet, 'message ' || m.nid_message, 'the header'), version_text(m.language)
    ) AS summary,
    {
        variable: s.variable, raw: s.raw, nid_packet: p.nid_packet, n_pig: m.n_pig, position: s.position,
        bit_offset: s.bit_offset
    } AS evidence,
    concat_ws(' ', p.nid_packet, s.variable, s.raw) AS content
FROM distinct_messages AS m
LEFT JOIN spares AS s ON s.message_id = m.message_id
LEFT JOIN distinct_packets AS p ON p.message_id = s.message_id AND p.position = s.position
