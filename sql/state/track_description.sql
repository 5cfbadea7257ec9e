/*
description = "Each row of track_elements, and until when the train held it."
view = true
public = true

[columns]
ended_at = "The time of that record."
*/
-- Nearly always it is the next packet that replaces an element, or none. Only the rest need a search.
WITH outlived AS (
    SELECT e.nid_engine, e.store, e.record_id, e.position, e.entry, min(u.sequence) AS sequence, min(u.event_time) AS event_time
    FROM track_elements AS e
    JOIN track_updates AS u
        ON u.journey_id = e.journey_id AND u.store = e.store AND u.cleared_sequence IS NOT DISTINCT FROM e.cleared_sequence
        AND u.sequence >= e.next_sequence AND u.from_m <= e.start_m AND (u.record_id <> e.record_id OR u.position > e.position)
    WHERE e.later_from_m < coalesce(e.next_from_m, 'infinity') AND e.later_from_m <= e.start_m AND coalesce(e.next_from_m > e.start_m, true)
    GROUP BY ALL
)

SELECT
    e.* EXCLUDE (next_from_m, next_sequence, next_at),
    CASE WHEN e.next_from_m <= e.start_m THEN e.next_sequence ELSE coalesce(o.sequence, e.cleared_sequence) END
        AS end_sequence,
    CASE WHEN e.next_from_m <= e.start_m THEN e.next_at ELSE coalesce(o.event_time, e.cleared_at) END AS ended_at
FROM track_elements AS e
LEFT JOIN outlived AS o USING (nid_engine, store, record_id, position, entry)
