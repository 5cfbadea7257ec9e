/*
description = "The records of radio_copies that have no partner in radio_pairs, for the engines that are in an RBC's log."
needs = "messages WHERE source = 'rbc'"
*/
WITH copies AS (
    SELECT nid_engine, bit_xor(record_id) AS ids, bool_and(from_jru) AS jru_only FROM radio_copies GROUP BY nid_engine
),

paired AS (
    SELECT nid_engine, bit_xor(xor(jru_record_id, rbc_record_id)) AS ids FROM radio_pairs GROUP BY nid_engine
),

-- Where every record has its partner, the ids cancel out and nothing needs searching.
uneven AS (
    SELECT nid_engine
    FROM copies AS c
    LEFT JOIN paired AS p USING (nid_engine)
    WHERE NOT c.jru_only AND c.ids IS DISTINCT FROM p.ids
)

SELECT c.* EXCLUDE (digest)
FROM (SELECT * FROM radio_copies WHERE nid_engine IN (SELECT nid_engine FROM uneven)) AS c
ANTI JOIN (
    SELECT unnest([jru_record_id, rbc_record_id]) AS record_id FROM radio_pairs WHERE nid_engine IN (SELECT nid_engine FROM uneven)
) AS p USING (record_id)
