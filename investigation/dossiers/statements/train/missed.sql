-- The groups that it missed, or read in part.
WITH chances AS (
    SELECT nid_c, nid_bg, event_time, true AS missed, false AS partly
    FROM linking
    WHERE nid_engine = $engine AND event_time >= $since AND event_time < $until AND outcome = 'missed'
    UNION ALL
    SELECT nid_c, nid_bg, event_time, false, len(balises_read) < balises
    FROM balise_passages
    WHERE nid_engine = $engine AND event_time >= $since AND event_time < $until
)

SELECT
    nid_c, nid_bg, count(*) AS passages, count(*) FILTER (missed) AS times_missed, count(*) FILTER (partly) AS partly_read,
    count(*) OVER () AS total
FROM chances
GROUP BY nid_c, nid_bg
HAVING times_missed + partly_read > 0
ORDER BY times_missed DESC, partly_read DESC, nid_c, nid_bg
LIMIT $most
