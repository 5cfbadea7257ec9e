/*
id = "conditional-inside-announcement"
title = "A conditional level transition order lies between an announcement and its border"
severity = "error"
clause = "SUBSET-040 6.2.1.3.1"
versions = "1.0-1.1"
scope = "journey"
needs = "border_packets WHERE nid_packet = 46"
yields_to = ["conditional-with-level-transition"]
explanation = """In a train that supports only X = 1, packet 46 may replace a stored packet 41 and so cancel the announced \
transition. This packet 46 came after an announcement that still held, and before its place by more than odometry can \
explain."""
action = "Remove packet 46 for this direction, or move it beyond the border."
*/
WITH announcements AS (
    SELECT * FROM border_packets WHERE nid_packet = 41 AND accepted QUALIFY position = max(position) OVER (PARTITION BY record_id)
),

conditionals AS (
    SELECT
        c.record_id, c.position, c.applies, a.record_id AS announcement_id, a.target_m - c.distance_m AS ahead_m, a.tolerance_m, a.applies AS announced,
        NOT a.immediate AND a.whole_id <> c.whole_id AND a.leg = c.leg AND a.sequence >= l.sequence
            AND coalesce(a.replaced_sequence > c.sequence, true) AS pending
    FROM (SELECT * FROM border_packets WHERE nid_packet = 46 AND applies IS NOT FALSE AND system_version LIKE '1.%') AS c
    ASOF LEFT JOIN announcements AS a ON a.journey_id = c.journey_id AND a.sequence <= c.sequence
    ASOF LEFT JOIN level_intervals AS l ON l.journey_id = c.journey_id AND l.sequence <= c.sequence
)

SELECT
    record_id, position,
    CASE WHEN pending IS NOT TRUE OR ahead_m <= tolerance_m THEN false WHEN applies AND announced THEN ahead_m > tolerance_m END
        AS failed,
    format('Packet 46 came {:.0f} m before an announced level transition', ahead_m) AS summary,
    {position: position, announcement_record_id: announcement_id, ahead_m: round(ahead_m)} AS evidence
FROM conditionals
