/*
description = "Each record of a message between train and RBC, from either source, with the train's state."

[columns]
rbc = "NID_C and NID_RBC as one number; -1 where a log does not name its RBC."
m_version = "The session's version as message 32 gave it. NULL if it was not recorded."
*/
SELECT
    r.record_id, r.journey_id, r.nid_engine, r.source = 'jru' AS from_jru, r.jru_covers, r.sequence, r.event_time, r.leg,
    r.distance_m, r.mode, r.lrbg_nid_c, r.lrbg_nid_bg, m.nid_c, m.nid_rbc,
    coalesce(m.nid_c::INTEGER * 16384 + m.nid_rbc, -1) AS rbc, m.nid_message, m.nid_message < 128 AS to_train,
    CASE WHEN m.version_source = 'session' THEN m.m_version END AS m_version, hash(m.payload) AS digest
FROM messages AS m
JOIN journey_records AS r ON r.record_id = m.message_id
WHERE m.medium = 'radio' AND m.peer = 'rbc' AND m.nid_message IS NOT NULL
