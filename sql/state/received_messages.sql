/*
description = """Each message with packets that reached a train, once, with the group that its distances count from. \
Of duplicated balises the later is taken (026 3.16.2.4.8.2); of a radio message in both sources, the JRU's copy. \
One with a wrong length is left out, as the on-board rejects it (3.16.1.1)."""
*/
WITH defaults AS (
    SELECT message_id FROM packets WHERE nid_packet = 254
),

-- Packets 44, 145 and 254 fill many telegrams, and tell the on-board nothing that it keeps.
telling AS (
    SELECT DISTINCT message_id FROM packets WHERE q_dir IS NOT NULL AND nid_packet NOT IN (44, 145, 254)
),

reads AS MATERIALIZED (
    SELECT *
    FROM balise_reads
    WHERE passage_id IN (SELECT passage_id FROM balise_reads WHERE record_id IN (SELECT message_id FROM telling))
),

-- The twin that reports a fault in the lineside unit gives way to the other (026 3.16.2.4.8.1).
duplicates AS (
    SELECT
        CASE
            WHEN a.record_id IN (SELECT message_id FROM defaults) THEN a.record_id
            WHEN b.record_id IN (SELECT message_id FROM defaults) THEN b.record_id
            ELSE a.record_id
        END AS message_id
    FROM (SELECT * FROM reads WHERE m_dup > 0) AS a
    JOIN reads AS b ON b.passage_id = a.passage_id AND b.sequence > a.sequence
    WHERE b.n_pig = a.n_pig + CASE a.m_dup WHEN 1 THEN 1 WHEN 2 THEN -1 ELSE 0 END
),

counted AS MATERIALIZED (
    SELECT message_id FROM telling
    EXCEPT SELECT message_id FROM duplicates
    EXCEPT SELECT message_id FROM broken_messages
),

radio_references AS (
    SELECT message_id, nid_lrbg, 0 AS d_ref_m FROM radio_2
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_3
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_9
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_24
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_28
    UNION ALL SELECT message_id, nid_lrbg, d_ref_m FROM radio_33
    UNION ALL SELECT message_id, nid_lrbg, 0 FROM radio_37
),

sent AS NOT MATERIALIZED (
    SELECT
        * EXCLUDE (blind_m, lrbg_nid_c, lrbg_nid_bg, peer, payload), hash(payload) AS digest,
        CASE WHEN medium = 'radio' THEN coalesce(peer, 'rbc') ELSE medium END AS sender
    FROM packet_carriers
    WHERE message_id IN (SELECT message_id FROM counted)
),

-- A group is the reference of its own telegrams.
from_balises AS (
    SELECT
        m.* EXCLUDE (digest, jru_covers), r.passage_id, 0::DOUBLE AS d_ref_m,
        m.nid_c AS ref_nid_c, m.nid_bg AS ref_nid_bg, p.direction AS running_direction,
        CASE WHEN p.journey_id = m.journey_id THEN p.location_m END AS ref_location_m, p.sequence AS ref_sequence
    FROM sent AS m
    JOIN reads AS r ON r.record_id = m.message_id
    JOIN balise_passages AS p ON p.passage_id = r.passage_id
),

carriers AS NOT MATERIALIZED (
    SELECT * FROM sent WHERE medium <> 'balise'
),

heard AS (
    SELECT journey_id, nid_engine, event_time, digest FROM carriers WHERE source = 'jru' AND medium = 'radio'
),

-- What only the RBC logged, while the JRU was recording radio traffic, never arrived.
arrived AS (
    SELECT c.* EXCLUDE (digest, jru_covers) FROM carriers AS c WHERE c.source = 'jru'
    UNION ALL
    SELECT c.* EXCLUDE (digest, jru_covers)
    FROM carriers AS c
    ANTI JOIN heard AS h
        ON h.nid_engine = c.nid_engine AND h.digest = c.digest
        AND h.event_time BETWEEN c.event_time - INTERVAL 5 MINUTE AND c.event_time + INTERVAL 5 MINUTE
    WHERE c.source = 'rbc' AND NOT (c.jru_covers AND c.journey_id IN (SELECT journey_id FROM heard))
),

addressed AS MATERIALIZED (
    SELECT
        c.message_id, c.journey_id, c.leg, c.sequence, coalesce(r.d_ref_m, 0)::DOUBLE AS d_ref_m,
        (nullif(r.nid_lrbg, 16777215) // 16384)::SMALLINT AS ref_nid_c,
        (nullif(r.nid_lrbg, 16777215) % 16384)::SMALLINT AS ref_nid_bg
    FROM carriers AS c
    LEFT JOIN radio_references AS r USING (message_id)
),

latest AS (
    SELECT a.message_id, arg_max(g.rowid, g.sequence) AS reference_row
    FROM addressed AS a
    JOIN group_references AS g
        ON g.journey_id = a.journey_id AND g.leg = a.leg AND g.nid_c = a.ref_nid_c AND g.nid_bg = a.ref_nid_bg
        AND g.sequence <= a.sequence
    GROUP BY ALL
),

located AS (
    SELECT * FROM from_balises
    UNION ALL BY NAME
    SELECT
        m.*, a.d_ref_m, a.ref_nid_c, a.ref_nid_bg,
        g.direction AS running_direction, g.location_m AS ref_location_m, g.sequence AS ref_sequence
    FROM arrived AS m
    JOIN addressed AS a USING (message_id)
    LEFT JOIN latest AS l USING (message_id)
    LEFT JOIN group_references AS g ON g.rowid = l.reference_row
)

SELECT a.*, c.sequence AS cleared_sequence, c.event_time AS cleared_at, c.distance_m AS cleared_m
FROM located AS a
LEFT JOIN track_resets AS c ON c.journey_id = a.journey_id AND a.sequence >= c.since_sequence AND a.sequence < c.sequence
