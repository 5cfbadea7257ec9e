/*
id = "track-conditions-not-resent"
title = "An update leaves out a track condition that still applies"
severity = "warning"
clause = "SUBSET-040 6.2.1.4.2"
versions = "1.0-1.1"
scope = "journey"
needs = "track_updates WHERE store = 'condition' AND system_version LIKE '1.%'"
explanation = """A version 1 on-board may delete all its track conditions when it gets new ones, so an update must \
repeat those not yet left. One that starts beyond the update's first element is replaced on every on-board, and is \
taken as withdrawn on purpose."""
action = "Repeat in packet 68 every condition that the train has not yet left, including one it is in."

[limits]
odometry_m = 5
odometry_percent = 5
faulty_odometry_percent = 25
*/
WITH updates AS (
    SELECT
        *, lag(record_id) OVER held AS previous_id, lag(position) OVER held AS previous_position,
        lag(from_m) OVER held AS previous_from_m
    FROM track_updates
    WHERE store = 'condition' AND system_version LIKE '1.%'
    WINDOW held AS (PARTITION BY journey_id, cleared_sequence ORDER BY sequence, position)
    -- Infill cannot describe the track before its reference group.
    QUALIFY previous_id IS NOT NULL AND NOT infill
),

conditions AS (
    SELECT * FROM track_elements WHERE store = 'condition'
),

awaited AS (
    SELECT
        u.record_id, u.position, c.code, c.start_m, c.end_m, c.record_id AS given_in,
        $odometry_m + abs(u.basis_m - c.basis_m) * $odometry_percent / 100 AS error_m,
        $odometry_m + abs(u.basis_m - c.basis_m) * $faulty_odometry_percent / 100 AS faulty_m
    FROM updates AS u
    JOIN conditions AS c ON c.record_id = u.previous_id AND c.position = u.previous_position
    WHERE u.elements > 0 AND c.end_m > u.received_m + error_m AND c.start_m < u.from_m - error_m
),

forgotten AS (
    SELECT
        a.record_id, a.position, count(*) AS conditions,
        list({m_trackcond: a.code, start_m: a.start_m, end_m: a.end_m, record_id: a.given_in} ORDER BY a.start_m, a.code)
            AS left_out
    FROM awaited AS a
    ANTI JOIN conditions AS c
        ON c.record_id = a.record_id AND c.position = a.position AND c.code = a.code
        AND c.start_m < a.end_m + a.faulty_m AND c.end_m > a.start_m - a.faulty_m
    GROUP BY ALL
)

SELECT
    record_id,
    CASE
        WHEN f.conditions > 0 THEN true
        WHEN u.from_m IS NOT NULL AND u.previous_from_m IS NOT NULL THEN false
    END AS failed,
    format('Packet {} leaves out {} track condition(s) that the train has not yet left', u.nid_packet, f.conditions) AS summary,
    {left_out: f.left_out} AS evidence,
    u.ref_nid_c AS nid_c, u.ref_nid_bg AS nid_bg, u.nid_rbc
FROM updates AS u
LEFT JOIN forgotten AS f USING (record_id, position)
