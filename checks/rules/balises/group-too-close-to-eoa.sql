/*
id = "group-too-close-to-eoa"
title = "A group that lets the train go on is too close to the end of authority"
severity = "warning"
clause = "SUBSET-040 4.1.1.4"
scope = "journey"
needs = "received_packets WHERE nid_packet IN (12, 41, 137) AND passage_id IS NOT NULL"
explanation = """The last balise of a group that gives an MA, an unannounced immediate level transition or "stop if in \
SR" must lie 1.3 m plus the distance run in Tn before the end of authority, or the train may be tripped before it has \
read the group. Tn is taken as 100 ms, at the train's speed up to 80 km/h, which is the least the clause asks. \
Where linking and the MA count from the same group the distance is exact; otherwise it must be short by more than \
the odometry's tolerance."""
action = "Move the group back, or the end of authority forward."

[limits]
contact_m = 1.3
delay_s = 0.1
antenna_to_front_m = 12.5
odometry_m = 5
odometry_percent = 5
*/
WITH transitions AS (
    SELECT p.*, t.d_leveltr = 32767 AS immediate
    FROM received_packets AS p
    JOIN packet_41 AS t USING (message_id, position)
    WHERE p.applies
),

orders AS (
    SELECT passage_id, 0 AS extra_m FROM received_packets WHERE nid_packet = 12 AND accepted AND applies AND NOT infill
    UNION ALL
    SELECT p.passage_id, 0
    FROM received_packets AS p
    JOIN packet_137 AS s USING (message_id, position)
    WHERE p.applies AND s.q_srstop = 0
    UNION ALL
    SELECT t.passage_id, if(t.level IN ('2', '3'), $antenna_to_front_m, 0)
    FROM transitions AS t
    ANTI JOIN transitions AS a
        ON a.journey_id = t.journey_id AND a.leg = t.leg AND a.level = t.level AND a.sequence < t.sequence AND NOT a.immediate
    WHERE t.immediate
),

giving AS (
    SELECT
        p.*, $contact_m + least(coalesce(p.speed_kmh, 0), 80) / 3.6 * $delay_s + o.extra_m AS needed_m,
        coalesce(l.announced_m, p.location_m) + p.beyond_m AS last_balise_m,
        coalesce(l.basis_m, p.location_m) AS basis_m
    FROM balise_passages AS p
    JOIN (SELECT passage_id, max(extra_m) AS extra_m FROM orders GROUP BY passage_id) AS o USING (passage_id)
    JOIN group_references AS l USING (passage_id)
    WHERE p.mode IN ('FS', 'OS', 'LS', 'AD')
),

-- An MA of no length, as at a signal showing stop, puts the end of authority on the group by design.
gaps AS (
    SELECT
        g.*, a.record_id AS authority_id,
        -- A train this far past the end without a trip held an authority that the recording does not show.
        CASE WHEN coalesce(a.end_sequence >= g.sequence, true)
            AND g.last_balise_m - a.eoa_m <= $antenna_to_front_m + $odometry_m + a.length_m * $odometry_percent / 100
            THEN round(a.eoa_m - g.last_balise_m, 1)
        END AS gap_m,
        if(a.basis_m = g.basis_m, 0, $odometry_m + abs(a.basis_m - g.basis_m) * $odometry_percent / 100) AS error_m
    FROM giving AS g
    ASOF LEFT JOIN movement_authorities AS a ON a.journey_id = g.journey_id AND a.sequence < g.sequence
    WHERE a.length_m IS DISTINCT FROM 0
)

SELECT
    passage_id AS record_id,
    CASE WHEN gap_m + error_m < needed_m THEN true WHEN gap_m - error_m >= needed_m THEN false END AS failed,
    format('The last balise of group {}/{} is {:.1f} m {} the end of authority; it must be {:.1f} m before it',
        nid_c, nid_bg, abs(gap_m), if(gap_m < 0, 'beyond', 'before'), needed_m) AS summary,
    {gap_m: gap_m, needed_m: round(needed_m, 1), error_m: round(error_m, 1), authority_record_id: authority_id} AS evidence
FROM gaps
