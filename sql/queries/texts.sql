/*
description = "Plain text messages that the track sent, or that drivers were shown."
[parameters]
containing = { help = "Only texts with these characters, in either case." }
*/
WITH texts AS (
    SELECT record_id, 'shown' AS what, x_text FROM jru_18
    UNION ALL SELECT message_id, 'sent', x_text FROM packet_72
    UNION ALL SELECT message_id, 'sent', x_text FROM packet_73
)

SELECT
    x_text AS text, what, count(*) AS records, count(DISTINCT nid_engine) AS trains,
    min(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049) AS first_seen,
    max(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049) AS last_seen
FROM texts
JOIN records USING (record_id)
WHERE ($containing IS NULL OR contains(lower(x_text), lower($containing)))
    AND ($engine IS NULL OR nid_engine = $engine) AND event_time >= $since AND event_time < $until
GROUP BY ALL
ORDER BY records DESC, text, what
