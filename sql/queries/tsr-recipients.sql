/*
description = "Who received a given TSR, and when. One row per journey; NID_TSR is unique only within an area."
[parameters]
tsr = { type = "integer", help = "Only this NID_TSR." }
*/
SELECT
    nid_c, nid_tsr, nid_engine,
    min(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049) AS first_received,
    count(*) AS times, v_tsr_kmh, length_m,
    arg_min(concat(sender, ' ', nid_c, '/', if(sender = 'balise', nid_bg, nid_rbc)), sequence) AS sent_by,
    arg_min(round(start_m - received_m), sequence) AS ahead_m,
    arg_max_null(ended_by, sequence) AS ended_by, arg_min(record_id, sequence) AS record_id
FROM tsrs
WHERE ($tsr IS NULL OR nid_tsr = $tsr)
    AND ($engine IS NULL OR nid_engine = $engine) AND ($country IS NULL OR nid_c = $country)
    AND event_time >= $since AND event_time < $until
GROUP BY nid_c, nid_tsr, nid_engine, journey_id, v_tsr_kmh, length_m
ORDER BY nid_c, nid_tsr, first_received, nid_engine
