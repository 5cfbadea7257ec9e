-- Each distinct set of telegrams read in one passage, with all its passages. A loop's message stands alone.
WITH telegrams AS NOT MATERIALIZED (
    SELECT message_id, nid_engine, sequence, event_time, medium = 'loop' AS by_loop, nid_c, nid_bg, hash(payload) AS digest
    FROM messages
    WHERE medium IN ('balise', 'loop') AND coalesce(nid_bg, nid_loop) IS NOT NULL
        AND event_time >= $before_start AND event_time < $after_end
        AND (event_time < $before_end OR event_time >= $after_start)
),

placed AS MATERIALIZED (
    SELECT
        CASE WHEN t.by_loop THEN t.message_id WHEN p.nid_c = t.nid_c AND p.nid_bg = t.nid_bg THEN p.passage_id END AS passage,
        t.message_id, t.event_time, t.digest
    FROM telegrams AS t
    ASOF LEFT JOIN balise_passages AS p ON p.nid_engine = t.nid_engine AND p.sequence <= t.sequence
),

exemplars AS (
    SELECT digest, min(message_id) AS exemplar_id FROM placed GROUP BY digest
),

-- Passages of the same telegrams have the same sum of digests, so only one of them needs its telegrams listed.
contents AS MATERIALIZED (
    SELECT min(passage) AS passage, list({time: epoch_us(event_time), passage: passage, record: passage}) AS sightings
    FROM (SELECT passage, min(event_time) AS event_time, sum(digest) AS sum FROM placed WHERE passage IS NOT NULL GROUP BY passage)
    GROUP BY sum
),

listed AS (
    SELECT passage, list_sort(list(exemplar_id)) AS message_ids
    FROM placed
    SEMI JOIN contents USING (passage)
    JOIN exemplars USING (digest)
    GROUP BY passage
)

SELECT message_ids, sightings FROM contents JOIN listed USING (passage) ORDER BY message_ids
