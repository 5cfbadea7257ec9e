-- Those that had trouble first, then the latest.
WITH sessions AS (
    SELECT
        nid_engine, count(opened_by) AS sessions, count(opened_by) FILTER (outcome <> 'established') AS failed,
        max(setup_s) AS slowest_setup_s,
        max(started_at) FILTER (started_at >= $dated_since AND started_at < $dated_until) AS last_seen
    FROM radio_sessions
    WHERE nid_c = $nid_c AND nid_rbc = $nid_rbc AND started_at >= $since AND started_at < $until
    GROUP BY nid_engine
),

silent AS (
    SELECT nid_engine, count(*) AS gaps
    FROM radio_gaps
    WHERE nid_c = $nid_c AND nid_rbc = $nid_rbc AND started_at >= $since AND started_at < $until AND NOT radio_hole
    GROUP BY nid_engine
)

SELECT *, count(*) OVER () AS total
FROM sessions
FULL JOIN silent USING (nid_engine)
ORDER BY failed DESC NULLS LAST, gaps DESC NULLS LAST, last_seen DESC NULLS LAST, nid_engine
LIMIT $most
