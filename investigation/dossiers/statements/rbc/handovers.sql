WITH crossed AS (
    SELECT *, to_value IS NOT DISTINCT FROM $label AS accepting, if(accepting, from_value, to_value) AS other
    FROM border_crossings
    WHERE kind = 'rbc' AND $label IN (from_value, to_value) AND event_time >= $since AND event_time < $until
)

SELECT
    accepting, try_cast(split_part(other, '/', 1) AS INTEGER) AS nid_c, try_cast(split_part(other, '/', 2) AS INTEGER) AS nid_rbc,
    count(*) AS times, count(DISTINCT nid_engine) AS trains,
    arg_max({nid_engine: nid_engine, event_time: event_time, nid_c: lrbg_nid_c, nid_bg: lrbg_nid_bg}, (event_time, record_id)) AS latest
FROM crossed
GROUP BY accepting, other
ORDER BY times DESC, other, accepting
