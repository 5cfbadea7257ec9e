/*
id = "packet-not-in-version"
title = "A packet does not exist in the message's system version"
severity = "error"
clause = "SUBSET-026 6.5"
scope = "message"
explanation = """A train takes an unknown packet number as invalid and rejects the message. This includes the packets \
that need version 1.1 under a header of 1.0 (6.5.1.7). Under a Y higher than any known, unknown packets are to be \
skipped (3.17.3.11) and are not judged."""
action = "Mark the message with a version that has the packet, or remove the packet."
yields_to = ["fixed-text-in-version-1", "infill-packet-not-permitted", "non-infill-packet-from-infill-device"]
*/
WITH elsewhere AS (
    SELECT to_train, nid_packet, list(version_text(language) ORDER BY language) AS versions
    FROM language_packets
    WHERE language > 0
    GROUP BY ALL
)

SELECT
    p.message_id AS record_id,
    p.position,
    -- Only an RBC may still use the older text packets, towards older trains (6.5.2.3.4.1).
    p.device = 'balise' AND p.language IN (34, 35) AND p.nid_packet IN (72, 76) AS old_text,
    CASE
        WHEN l.nid_packet IS NOT NULL AND NOT old_text THEN false
        WHEN p.newer THEN NULL
        -- Packet 0 has no L_PACKET, so version 1 cannot skip it.
        WHEN p.sound OR (p.nid_packet = 0 AND p.position = 0) THEN true
    END AS failed,
    CASE
        WHEN old_text THEN format('Packet {} does not exist for balises of version {}', p.nid_packet, version_text(p.language))
        WHEN e.versions IS NULL THEN format('Packet {} exists in no system version', p.nid_packet)
        ELSE format(
            'Packet {} does not exist in version {}, only in {}',
            p.nid_packet, version_text(p.language), array_to_string(e.versions, ', ')
        )
    END AS summary,
    {packet: packet_at(p), version: version_text(p.language), exists_in: coalesce(e.versions, [])} AS evidence,
    concat_ws(' ', p.to_train, p.nid_packet) AS content
FROM distinct_packets AS p
LEFT JOIN language_packets AS l ON l.language = p.judged_as AND l.to_train = p.to_train AND l.nid_packet = p.nid_packet
LEFT JOIN elsewhere AS e ON e.to_train = p.to_train AND e.nid_packet = p.nid_packet
