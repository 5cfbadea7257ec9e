/*
description = """The passages of a group marked as linked that the linking in use does not announce. From baseline 3 on, the \
train rejects such a group's whole message (026 3.4.4.4.2)."""

[columns]
certain = "The line or the train operates X = 2 or later. In X = 1 a train may still check its NID_C (G76 5.1.3.3)."
*/
WITH unannounced AS (
    SELECT passage_id, journey_id, sequence, nid_c, nid_bg, location_m, system_version
    FROM balise_passages
    WHERE linked AND mode IN ('FS', 'OS', 'LS', 'AD')
        AND passage_id NOT IN (SELECT passage_id FROM linking WHERE passage_id IS NOT NULL)
),

lists AS (
    SELECT journey_id, sequence, message_id, position, origin_m, cleared_sequence
    FROM received_packets
    WHERE nid_packet = 5 AND accepted AND applies AND NOT infill AND journey_id IN (SELECT journey_id FROM unannounced)
    QUALIFY position = max(position) OVER (PARTITION BY message_id)
),

supervised AS (
    SELECT u.*, l.message_id, l.position, l.origin_m, v.x
    FROM unannounced AS u
    ASOF JOIN lists AS l ON l.journey_id = u.journey_id AND l.sequence < u.sequence
    ASOF LEFT JOIN version_intervals AS v ON v.journey_id = u.journey_id AND v.sequence <= u.sequence
    WHERE coalesce(l.cleared_sequence > u.sequence, true)
)

SELECT s.passage_id, coalesce(s.x >= 2, false) OR s.system_version >= '2' AS certain
FROM supervised AS s
JOIN linking_entries AS e USING (message_id, position)
GROUP BY ALL
HAVING bool_or(s.origin_m + e.offset_m > s.location_m) AND NOT bool_or(e.nid_bg = s.nid_bg)
