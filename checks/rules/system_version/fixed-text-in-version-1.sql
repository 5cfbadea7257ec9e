/*
id = "fixed-text-in-version-1"
title = "A fixed text is sent in version 1"
severity = "error"
clause = "G79 4.5"
versions = "1.0-1.1"
scope = "message"
explanation = """Version 1 defines no fixed texts, and a baseline 3 train rejects packet 76 from such a trackside. In a \
radio message whose version is a guess, packet 76 cannot be judged."""
action = "Send the text in plain form, with packet 72."
*/
SELECT
    m.message_id AS record_id,
    p.position,
    CASE
        WHEN p.position IS NULL THEN CASE WHEN m.complete THEN false END
        WHEN p.sound AND m.judged_as > 0 THEN true
    END AS failed,
    format('Packet 76 (fixed text) is sent in version {}, where trains reject it', version_text(m.language)) AS summary,
    {packet: packet_at(p)} AS evidence
FROM distinct_messages AS m
LEFT JOIN trackside_packets AS p ON p.message_id = m.message_id AND p.nid_packet = 76
WHERE m.to_train AND (list_contains($versions, m.language) OR (m.judged_as = 0 AND p.position IS NOT NULL))
