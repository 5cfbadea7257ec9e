/*
description = """Each message with packets that reached a train, once, with the group that its distances count from. \
Of duplicated balises the later is taken (026 3.16.2.4.8.2); of a radio message in both sources, the JRU's copy. \
One with a wrong length is left out, as the on-board rejects it (3.16.1.1)."""
*/
WITH defaults AS (
    SELECT message_id FROM packets WHERE nid_packet = 254
),

-- The twin that reports a fault in the lineside unit gives way to the other (026 3.16.2.4.8.1).
duplicates AS (
    SELECT
        CASE
            WHEN a.record_id IN (SELECT message_id FROM defaults) THEN a.record_id
            WHEN b.record_id IN (SELECT message_id FROM defaults) THEN b.record_id
            ELSE a.record_id
        END AS message_id
    FROM balise_reads AS a
    JOIN balise_reads AS b ON b.passage_id = a.passage_id AND b.sequence > a.sequence
    WHERE b.n_pig = a.n_pig + CASE a.m_dup WHEN 1 THEN 1 WHEN 2 THEN -1 ELSE 0 END
),

radio_references AS (
    SELECT message_id, nid_lrbg, 0 AS d_ref_m FROM radio_2
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_3
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_9
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_24 SEMI JOIN packets USING (message_id)
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_28
    UNION ALL SELECT message_id, nid_lrbg, d_ref_m FROM radio_33
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_37
),

carriers AS (
    SELECT
        r.* EXCLUDE (blind_m), m.message_id, m.medium::VARCHAR AS medium, m.nid_c, m.nid_bg, m.nid_rbc, m.nid_message, m.payload,
        m.system_version::VARCHAR AS system_version,
        CASE WHEN m.medium = 'radio' THEN coalesce(m.peer::VARCHAR, 'rbc') ELSE m.medium::VARCHAR END AS sender
    FROM messages AS m
    SEMI JOIN packets AS p ON p.message_id = m.message_id
    JOIN journey_records AS r ON r.record_id = m.message_id
    ANTI JOIN (SELECT message_id FROM duplicates UNION ALL SELECT message_id FROM broken_messages) AS ignored
        ON ignored.message_id = m.message_id
    WHERE m.direction = 'to_train'
),

heard AS (
    SELECT journey_id, nid_engine, event_time, payload FROM carriers WHERE source = 'jru' AND medium = 'radio'
),

-- What only the RBC logged, while the JRU was recording radio traffic, never arrived.
arrived AS (
    SELECT c.* EXCLUDE (payload) FROM carriers AS c WHERE c.source = 'jru'
    UNION ALL
    SELECT c.* EXCLUDE (payload)
    FROM carriers AS c
    ANTI JOIN heard AS h
        ON h.nid_engine = c.nid_engine AND h.payload = c.payload
        AND h.event_time BETWEEN c.event_time - INTERVAL 5 MINUTE AND c.event_time + INTERVAL 5 MINUTE
    WHERE c.source = 'rbc' AND NOT (c.jru_covers AND c.journey_id IN (SELECT journey_id FROM heard))
),

addressed AS (
    SELECT
        a.*, b.passage_id, coalesce(r.d_ref_m, 0)::DOUBLE AS d_ref_m,
        CASE a.medium WHEN 'balise' THEN a.nid_c ELSE nullif(r.nid_lrbg, 16777215) // 16384 END::SMALLINT AS ref_nid_c,
        CASE a.medium WHEN 'balise' THEN a.nid_bg ELSE nullif(r.nid_lrbg, 16777215) % 16384 END::SMALLINT AS ref_nid_bg
    FROM arrived AS a
    LEFT JOIN balise_reads AS b ON b.record_id = a.record_id
    LEFT JOIN radio_references AS r ON r.message_id = a.message_id
)

SELECT
    a.*, g.direction AS running_direction, g.location_m AS ref_location_m, g.sequence AS ref_sequence,
    c.sequence AS cleared_sequence, c.event_time AS cleared_at, c.distance_m AS cleared_m
FROM addressed AS a
ASOF LEFT JOIN group_references AS g
    ON g.journey_id = a.journey_id AND g.leg = a.leg AND g.nid_c = a.ref_nid_c AND g.nid_bg = a.ref_nid_bg
    AND g.sequence <= a.sequence
ASOF LEFT JOIN track_resets AS c ON c.journey_id = a.journey_id AND c.sequence > a.sequence
