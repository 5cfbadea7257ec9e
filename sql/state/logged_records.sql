/*
description = """The lines of the RBC's log that are not on journey_axis. Each takes the state of the last record of the \
axis before it, and is unknown (NULL) before the first of its journey."""
needs = "records WHERE source = 'rbc'"
*/
WITH marked AS (
    SELECT
        record_id, nid_engine, sequence, event_time, jru_covers, gives_state, journey_id,
        last_value(CASE WHEN gives_state THEN record_id END IGNORE NULLS) OVER (ROWS UNBOUNDED PRECEDING) AS state_id
    FROM ordered_records
)

SELECT
    l.record_id, l.journey_id, l.nid_engine, 'rbc' AS source, l.sequence, l.event_time,
    round(a.distance_m + coalesce(a.speed_kmh, 0) / 3600 * least(epoch_ms(l.event_time) - epoch_ms(a.event_time), 10000), 2)
        AS distance_m,
    a.doubt_m, a.blind_m, coalesce(a.leg, 0) AS leg, a.speed_kmh, a.mode, a.level, a.lrbg_nid_c, a.lrbg_nid_bg, l.jru_covers
FROM marked AS l
LEFT JOIN journey_axis AS a ON a.record_id = l.state_id AND a.journey_id = l.journey_id
WHERE NOT l.gives_state
