WITH met AS (
    SELECT
        here, count(*) FILTER (basis = 'read') AS read, count(*) FILTER (basis = 'reported') AS reported,
        count(DISTINCT nid_engine) FILTER (basis <> 'announced') AS trains,
        max(event_time) FILTER (basis <> 'announced') AS last_seen
    FROM line_steps
    WHERE within
    GROUP BY here
),

missed AS (
    SELECT nid_c::INTEGER * 16384 + nid_bg AS here, count(*) AS missed
    FROM linking
    WHERE outcome = 'missed' AND event_time >= $since AND event_time < $until
    GROUP BY here
)

SELECT met.*, coalesce(missed, 0) AS missed FROM met LEFT JOIN missed USING (here)
