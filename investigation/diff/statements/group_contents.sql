-- Each distinct set of telegrams read in one passage, with all its passages. A loop's message stands alone.
WITH telegrams AS MATERIALIZED (
    SELECT message_id, nid_engine, sequence, event_time, medium, nid_c, nid_bg, nid_loop, hash(payload) AS digest
    FROM messages
    WHERE medium IN ('balise', 'loop') AND coalesce(nid_bg, nid_loop) IS NOT NULL
        AND event_time >= $before_start AND event_time < $after_end
        AND (event_time < $before_end OR event_time >= $after_start)
),

exemplars AS (
    SELECT digest, min(message_id) AS exemplar_id FROM telegrams GROUP BY digest
),

passages AS (
    SELECT
        if(t.medium = 'loop', t.message_id, p.passage_id) AS passage, min(t.event_time) AS event_time,
        list_sort(list(e.exemplar_id)) AS message_ids
    FROM telegrams AS t
    JOIN exemplars AS e USING (digest)
    ASOF LEFT JOIN balise_passages AS p ON p.nid_engine = t.nid_engine AND p.sequence <= t.sequence
    WHERE t.medium = 'loop' OR (p.nid_c = t.nid_c AND p.nid_bg = t.nid_bg)
    GROUP BY ALL
)

SELECT message_ids, list({time: epoch_us(event_time), passage: passage, record: passage}) AS sightings
FROM passages
GROUP BY message_ids
ORDER BY message_ids
