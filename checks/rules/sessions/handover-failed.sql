/*
id = "handover-failed"
title = "The train passed an RBC border and got no session with the accepting RBC"
severity = "warning"
clause = "G76 4.8, A.5; SUBSET-026 3.15.1.3"
scope = "journey"
needs = "rbc_handovers"
explanation = """The train passed the place that packet 131 named, and no session with the accepting RBC was established \
by 5 minutes later. A train with one radio calls only after the border, so the recording must go on for a while, in \
level 2 or 3, unless the train is tripped. With logs alone, the accepting RBC's log may simply be missing."""
action = "Check the accepting RBC's identity and number in packet 131, the train's key for it, and the network at the border."

[limits]
connect_s = 60
*/
WITH awaited AS (
    SELECT
        h.*, least(r.ended_at, l.ended_at) AS watched_until, t.started_at AS tripped_at,
        h.free_at + to_seconds($connect_s) AS deadline
    FROM rbc_handovers AS h
    ASOF LEFT JOIN recorded_stretches AS r ON r.nid_engine = h.nid_engine AND r.sequence <= h.sequence
    ASOF LEFT JOIN level_intervals AS l ON l.journey_id = h.journey_id AND l.sequence <= h.sequence
    ASOF LEFT JOIN (SELECT * FROM mode_intervals WHERE mode = 'TR') AS t ON t.journey_id = h.journey_id AND t.sequence >= h.sequence
    WHERE h.level IN ('2', '3') AND h.mode NOT IN ('SL', 'SH', 'PS', 'RV', 'SB')
)

SELECT
    record_id,
    CASE
        WHEN established_at IS NOT NULL THEN false
        WHEN source = 'jru' AND (watched_until >= deadline OR tripped_at <= watched_until) THEN true
    END AS failed,
    format('No session with RBC {}/{} followed the border{}', to_nid_c, to_nid_rbc,
        coalesce(format(' of RBC {}/{}', from_nid_c, from_nid_rbc), '')) AS summary,
    {
        order_record_id: order_record_id, from_nid_c: from_nid_c, from_nid_rbc: from_nid_rbc,
        lrbg_nid_c: lrbg_nid_c, lrbg_nid_bg: lrbg_nid_bg
    } AS evidence,
    to_nid_c AS nid_c, to_nid_rbc AS nid_rbc, concat_ws('/', from_nid_c, from_nid_rbc) AS content
FROM awaited
