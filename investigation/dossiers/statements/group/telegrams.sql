-- Each distinct content of each balise, the one that appeared last first.
WITH read AS (
    SELECT
        n_pig, payload, nid_engine, record_id, event_time,
        if(event_time >= $dated_since AND event_time < $dated_until, event_time, NULL) AS dated
    FROM messages
    WHERE medium = 'balise' AND nid_c = $nid_c AND nid_bg = $nid_bg AND event_time >= $since AND event_time < $until
),

contents AS (
    SELECT
        n_pig, payload, count(*) AS reads, count(DISTINCT nid_engine) AS trains,
        min(dated) AS first_seen, max(dated) AS last_seen,
        arg_max({record_id: record_id, nid_engine: nid_engine, event_time: event_time}, (dated IS NOT NULL, event_time, record_id)) AS latest
    FROM read
    GROUP BY n_pig, payload
)

SELECT
    *, count(*) OVER () AS total, count(*) OVER (PARTITION BY n_pig) AS contents,
    if(lead(first_seen) OVER balise < first_seen, lead(payload) OVER balise, NULL) AS earlier_payload
FROM contents
WINDOW balise AS (PARTITION BY n_pig ORDER BY first_seen DESC NULLS LAST, payload)
QUALIFY row_number() OVER balise <= $most
ORDER BY n_pig, first_seen DESC NULLS LAST, payload
