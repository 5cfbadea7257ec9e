/*
description = """Each time that a train in FS, OS or LS in level 2 or 3 got no message from its supervising RBC for over 20 s, \
or for longer than T_NVCONTACT (SUBSET-026 3.16.3.4)."""
needs = "radio_pauses"
stored = true

[columns]
record_id = "The last message before the gap, or the record at which supervision began."
source = "'jru', or 'rbc' where only the RBC's log is there: the gap is then one in what the RBC sent."
nid_c = "Country or region of the RBC last heard."
nid_rbc = "The RBC last heard."
started_at = "Its time."
ended_at = "Time of the next message, or the end of supervision or of the journey."
duration_s = "Seconds between the two."
silent_s = "The longest part of it outside announced radio holes."
start_m = "Distance run at the start."
end_m = "Distance run at the end."
lrbg_nid_c = "Country or region of the LRBG at the start."
lrbg_nid_bg = "The LRBG at the start."
t_nvcontact_s = "The longest T_NVCONTACT in force during the gap. NULL for no limit, or if unknown."
radio_hole = "It touches an announced radio hole."
tripped = "It ends with the train's trip."
reported = "The train recorded the loss of the safe connection as a radio error."
exceeded = "T_NVCONTACT elapsed. NULL if that value is unknown, the gap may be a hole in the recording, or the last session had ended in order."
*/
WITH placed AS (
    SELECT
        p.* EXCLUDE (event_time, distance_m), p.event_time AS started_at, p.distance_m AS start_m, t.nid_c, t.nid_rbc,
        t.session_id, t.nid_message
    FROM radio_pauses AS p
    LEFT JOIN radio_traffic AS t USING (record_id)
),

limits AS (
    SELECT
        g.record_id, bool_and(v.basis <> 'unknown') AS known, bool_or(v.m_nvcontact = 0) AS trips,
        CASE WHEN count(v.t_nvcontact_s) = count(*) THEN max(v.t_nvcontact_s) END AS t_nvcontact_s
    FROM placed AS g
    JOIN national_values AS v ON v.journey_id = g.journey_id AND v.sequence < g.end_sequence AND v.ended_at > g.started_at
    GROUP BY ALL
),

holes AS (
    SELECT g.record_id, min(h.entered_at) AS entered_at, max(h.left_at) AS left_at, bool_or(h.start_m IS NULL) AS unplaced
    FROM placed AS g
    JOIN radio_holes AS h ON h.journey_id = g.journey_id AND h.leg = g.leg AND h.sequence < g.end_sequence
    WHERE h.start_m IS NULL OR (h.start_m <= g.end_m AND h.left_at >= g.started_at)
    GROUP BY ALL
),

errors AS (
    SELECT journey_id, sequence FROM axis_events WHERE record_id IN (SELECT record_id FROM jru_13 WHERE m_error = 5)
),

measured AS (
    SELECT
        g.*, l.* EXCLUDE (record_id), h.record_id IS NOT NULL AS radio_hole, h.unplaced,
        CASE WHEN h.entered_at IS NULL THEN g.duration_s ELSE greatest(
            epoch(greatest(h.entered_at, g.started_at) - g.started_at), epoch(g.ended_at - least(h.left_at, g.ended_at))
        ) END AS silent_s,
        coalesce(s.tripped, false) AS tripped, coalesce(e.sequence <= g.end_sequence, false) AS reported,
        -- After an orderly end with no other session, the recording may only lack the change of level or mode.
        g.nid_message = 39 AND NOT s.tripped AS signed_off,
        -- A log is known to go on only while the same session does, and that survives 5 minutes (026 3.5.4.2.1).
        CASE
            WHEN g.journey_id NOT IN (SELECT journey_id FROM radio_sessions) THEN NULL
            WHEN g.source = 'jru' THEN epoch(r.ended_at - g.started_at)
            WHEN g.duration_s <= 300 AND coalesce(n.sequence > g.end_sequence, true) THEN epoch(c.ended_at - g.started_at)
        END AS recorded_s
    FROM placed AS g
    LEFT JOIN limits AS l USING (record_id)
    LEFT JOIN holes AS h USING (record_id)
    LEFT JOIN radio_sessions AS c USING (session_id)
    LEFT JOIN radio_supervision AS s ON s.journey_id = g.journey_id AND s.end_sequence = g.end_sequence
    ASOF LEFT JOIN errors AS e ON e.journey_id = g.journey_id AND e.sequence > g.sequence
    ASOF LEFT JOIN recorded_stretches AS r ON r.nid_engine = g.nid_engine AND r.sequence <= g.sequence
    ASOF LEFT JOIN recorded_stretches AS n ON n.nid_engine = g.nid_engine AND n.sequence > g.sequence
),

-- The train counts from the message's time stamp, so it can trip a little before the limit has passed since reception.
judged AS (
    SELECT *, t_nvcontact_s - if((tripped AND trips) OR reported, 3, 0) AS allowed_s FROM measured
)

SELECT
    journey_id, nid_engine, record_id, source, nid_c, nid_rbc, sequence, started_at, ended_at, duration_s, silent_s,
    start_m, end_m, lrbg_nid_c, lrbg_nid_bg, t_nvcontact_s, radio_hole, tripped, reported,
    CASE
        WHEN known IS NOT TRUE THEN CASE WHEN reported AND NOT radio_hole THEN true END
        WHEN allowed_s IS NULL OR silent_s <= allowed_s THEN false
        WHEN unplaced IS NOT TRUE AND (signed_off IS NOT TRUE OR reported) AND recorded_s >= if(radio_hole, duration_s, allowed_s) THEN true
    END AS exceeded
FROM judged
WHERE duration_s > least(20, allowed_s)
