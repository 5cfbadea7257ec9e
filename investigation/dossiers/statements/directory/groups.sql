-- NID_BG 16383 stands for an unknown group.
WITH named AS (
    SELECT nid_c, nid_bg, event_time, basis FROM route_groups
    UNION ALL SELECT nid_c, nid_bg, event_time, 'read' FROM balise_passages
    UNION ALL SELECT nid_c, nid_bg, event_time, 'announced' FROM linking
    UNION ALL SELECT nid_c, nid_bg, event_time, 'named' FROM findings
    UNION ALL SELECT lrbg_nid_c, lrbg_nid_bg, event_time, 'reported' FROM brake_interventions
    UNION ALL SELECT lrbg_nid_c, lrbg_nid_bg, started_at, 'reported' FROM radio_gaps
    UNION ALL SELECT lrbg_nid_c, lrbg_nid_bg, started_at, 'reported' FROM radio_sessions
    UNION ALL SELECT lrbg_nid_c, lrbg_nid_bg, event_time, 'reported' FROM border_crossings
),

met AS (
    SELECT
        nid_c, nid_bg, bool_or(basis = 'read') AS read, bool_or(basis = 'reported') AS reported,
        bool_or(basis = 'announced') AS announced,
        min(dated) FILTER (basis = 'read') AS first_seen, max(dated) FILTER (basis = 'read') AS last_seen,
        coalesce(max(dated) FILTER (dated <= $now), max(dated)) AS latest
    FROM (SELECT *, if(event_time >= $dated_since AND event_time < $dated_until, event_time, NULL) AS dated FROM named)
    WHERE nid_c IS NOT NULL AND nid_bg <> 16383
    GROUP BY nid_c, nid_bg
),

designed AS (
    SELECT nid_c, nid_bg, line, kilometre, track, true AS designed
    FROM design_groups
    LEFT JOIN met USING (nid_c, nid_bg)
    WHERE valid_from IS NOT NULL
    QUALIFY row_number() OVER (
        PARTITION BY nid_c, nid_bg ORDER BY valid_from <= coalesce(latest, $now) DESC, valid_from DESC, group_number
    ) = 1
)

SELECT *, NULL AS nid_rbc FROM met FULL JOIN designed USING (nid_c, nid_bg) ORDER BY nid_c, nid_bg
