/*
description = "Each record of a message between train and RBC, from either source."
view = true
public = true

[columns]
record_id = "The record."
from_jru = "True for the JRU's record, false for a line of an RBC's log."
sequence = "Its place in the engine's order of events."
event_time = "Its time, by that source's clock."
nid_c = "Country or region of the RBC."
nid_rbc = "The RBC."
nid_message = "The radio message."
to_train = "Sent by the RBC."
digest = "A hash of its bits."
rbc = "NID_C and NID_RBC as one number; -1 where a log does not name its RBC."
m_version = "The session's version as message 32 gave it. NULL if it was not recorded."
*/
SELECT
    message_id AS record_id, nid_engine, source = 'jru' AS from_jru, sequence, event_time, nid_c, nid_rbc,
    coalesce(nid_c::INTEGER * 16384 + nid_rbc, -1) AS rbc, nid_message, nid_message < 128 AS to_train,
    CASE WHEN version_source = 'session' THEN m_version END AS m_version, hash(payload) AS digest
FROM messages
WHERE peer = 'rbc' AND nid_message IS NOT NULL
