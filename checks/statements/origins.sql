-- When, on which engine and where each blamed record was written. The place is its message's sender, else its LRBG.
WITH blamed AS (
    SELECT DISTINCT record_id FROM failed_rows
),

senders AS (
    SELECT message_id, nid_c, nid_bg, nid_rbc, nid_loop
    FROM messages
    WHERE message_id IN (SELECT record_id FROM blamed) AND coalesce(nid_bg, nid_rbc, nid_loop) IS NOT NULL
)

SELECT
    r.record_id,
    r.time,
    r.event_time,
    r.nid_engine,
    if(s.message_id IS NULL, r.lrbg_nid_c, s.nid_c) AS nid_c,
    if(s.message_id IS NULL, r.lrbg_nid_bg, s.nid_bg) AS nid_bg,
    s.nid_rbc,
    s.nid_loop
FROM records AS r
SEMI JOIN blamed ON blamed.record_id = r.record_id
LEFT JOIN senders AS s ON s.message_id = r.record_id
