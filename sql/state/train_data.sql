/*
description = """Each time that train data was validated: from the JRU's record of it, or in a journey without one \
from packet 11 as sent to the RBC."""

[columns]
axle_load_t = "M_AXLELOAD, or what the category stands for towards an X = 1 RBC (026 6.6.3.4.5)."
m_axleloadcat = "NULL where only the axle load in tonnes is recorded."
*/
WITH entered AS (
    SELECT
        journey_id, record_id, l_train_m, v_maxtrain_kmh, m_axleloadcat, m_axleload_t, nc_train, nc_cdtrain, m_brake_percentage,
        nid_engine, sequence, event_time, distance_m
    FROM jru_2
    JOIN axis_events USING (record_id)
),

sent AS (
    -- NC_TRAIN has another meaning in X = 1, so it does not compare across a border.
    SELECT
        t.journey_id, t.record_id, p.l_train_m, p.v_maxtrain_kmh, p.m_axleloadcat, p.m_axleload_t,
        CASE WHEN p.language >= 32 THEN p.nc_train END AS nc_train, p.nc_cdtrain,
        t.nid_engine, t.sequence, t.event_time, t.distance_m
    FROM train_packet_11 AS p
    JOIN session_steps AS t ON t.record_id = p.message_id
    WHERE t.journey_id NOT IN (SELECT journey_id FROM entered)
    QUALIFY p.position = min(p.position) OVER (PARTITION BY p.message_id)
)

SELECT
    d.* EXCLUDE (m_axleload_t),
    coalesce(d.m_axleload_t, [16, 17, 18, 18, 20, 20, 20, 22.5, 22.5, 22.5, 22.5, 25, 25][d.m_axleloadcat + 1]) AS axle_load_t
FROM (SELECT * FROM entered UNION ALL BY NAME SELECT * FROM sent) AS d
