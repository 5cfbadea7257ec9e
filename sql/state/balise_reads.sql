/*
description = "Every balise telegram on the journey's axis, with the passage of its group that it belongs to."
*/
WITH telegrams AS (
    SELECT
        a.record_id, a.journey_id, a.nid_engine, a.leg, a.sequence, a.event_time, a.distance_m, a.doubt_m, a.blind_m,
        a.speed_kmh, a.mode, a.level, m.nid_c, m.nid_bg, m.n_pig, m.n_total, m.m_dup, m.q_link,
        m.system_version::VARCHAR AS system_version
    FROM messages AS m
    JOIN journey_axis AS a ON a.record_id = m.message_id
    WHERE m.medium = 'balise' AND m.nid_bg IS NOT NULL AND m.n_pig IS NOT NULL
),

-- Eight balises span 84 m at most (040 4.1.1.2). The same balise again, after a pause, is the way back.
marked AS (
    SELECT
        *,
        coalesce(
            distance_m - lag(distance_m) OVER same_group > 150
            OR (n_pig = lag(n_pig) OVER same_group AND event_time > lag(event_time) OVER same_group + INTERVAL 2 SECOND),
            true
        ) AS opens
    FROM telegrams
    WINDOW same_group AS (PARTITION BY journey_id, leg, nid_c, nid_bg ORDER BY sequence)
)

SELECT
    * EXCLUDE (opens),
    last_value(CASE WHEN opens THEN record_id END IGNORE NULLS) OVER same_group AS passage_id,
    CASE WHEN NOT lead(opens) OVER same_group THEN lead(n_pig) OVER same_group END AS next_pig
FROM marked
WINDOW same_group AS (PARTITION BY journey_id, leg, nid_c, nid_bg ORDER BY sequence)
