/*
description = """Each message between train and RBC once, with its session: as the JRU has it, and as the RBC's log has \
it where the JRU is silent or records no radio. Its rows are in the order of events within a journey and RBC."""
needs = "radio_copies"

[columns]
session_id = "The record of message 155 or 38, or of the first message with that RBC if those were not recorded."
*/
WITH recorded AS (
    SELECT c.* EXCLUDE (digest), a.journey_id, a.leg, a.distance_m, a.mode
    FROM radio_copies AS c
    JOIN journey_axis AS a USING (record_id)
    WHERE c.from_jru
),

logged AS (
    SELECT c.*, r.journey_id, r.leg, r.distance_m, r.mode
    FROM radio_singles AS c
    JOIN journey_records AS r USING (record_id)
    WHERE NOT c.from_jru
),

-- What only the RBC logged while the JRU was recording radio traffic never reached the train.
unheard AS (
    SELECT l.record_id
    FROM (SELECT * FROM logged WHERE journey_id IN (SELECT DISTINCT journey_id FROM recorded)) AS l
    ASOF JOIN recorded_stretches AS r ON r.nid_engine = l.nid_engine AND r.started_at <= l.event_time
    WHERE l.event_time <= r.ended_at
),

taken AS (
    SELECT * FROM recorded
    UNION ALL
    SELECT * FROM logged ANTI JOIN unheard USING (record_id)
    ORDER BY journey_id, rbc, sequence
),

-- Message 38 is the RBC's initiation up to version 2.1, and its answer to message 159 since.
marked AS (
    SELECT
        *,
        nid_message = 155 OR coalesce(journey_id <> lag(journey_id) OVER () OR rbc <> lag(rbc) OVER (), true)
            OR (nid_message IN (32, 157) AND lag(nid_message) OVER () IN (39, 40))
            OR (nid_message = 38 AND (lag(nid_message) OVER () IN (39, 156)
                OR event_time > lag(event_time) OVER () + INTERVAL 5 MINUTE)) AS opens
    FROM taken
)

SELECT
    * EXCLUDE (opens),
    last_value(CASE WHEN opens THEN record_id END IGNORE NULLS) OVER (ROWS UNBOUNDED PRECEDING) AS session_id
FROM marked
