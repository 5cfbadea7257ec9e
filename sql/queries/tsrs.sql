/*
description = "The temporary speed restrictions that trains took. Distances count from the reference group."
*/
SELECT
    nid_tsr, v_tsr_kmh, length_m, ref_nid_c || '/' || ref_nid_bg AS reference_group, offset_m,
    CASE ref_direction WHEN 1 THEN 'nominal' WHEN 0 THEN 'reverse' END AS direction,
    concat(sender, ' ', nid_c, '/', if(sender = 'balise', nid_bg, nid_rbc)) AS sent_by,
    count(DISTINCT nid_engine) AS trains,
    min(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049) AS first_seen,
    max(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049) AS last_seen
FROM tsrs
WHERE ($country IS NULL OR nid_c = $country) AND event_time >= $since AND event_time < $until
GROUP BY ALL
ORDER BY ALL
