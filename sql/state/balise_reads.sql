/*
description = "Every balise telegram on the journey's axis, with the passage of its group that it belongs to."
*/
SELECT
    a.record_id, a.journey_id, a.nid_engine, a.leg, a.sequence, a.event_time, a.distance_m, a.doubt_m, a.blind_m,
    a.speed_kmh, a.mode, a.level, m.nid_c, m.nid_bg, m.n_pig, m.n_total, m.m_dup, m.q_link,
    m.system_version::VARCHAR AS system_version, t.passage_id, t.ordinal
FROM passage_telegrams AS t
JOIN messages AS m USING (message_id)
JOIN axis_events AS a ON a.record_id = t.message_id
