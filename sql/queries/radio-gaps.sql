/*
description = "Radio gaps by place. A place is the last relevant balise group when the gap began."
[parameters]
longer_than = { type = "duration", default = "1s", help = "Only gaps longer than this. Those over 20 s or T_NVCONTACT are stored." }
*/
WITH places AS (
    SELECT
        lrbg_nid_c AS nid_c, lrbg_nid_bg AS nid_bg, count(*) AS gaps, count(DISTINCT nid_engine) AS trains,
        round(median(duration_s), 1) AS median_s, round(max(duration_s), 1) AS longest_s,
        count(*) FILTER (exceeded) AS over_t_nvcontact, count(*) FILTER (radio_hole) AS in_radio_hole,
        max(started_at) FILTER (year(started_at) BETWEEN 2005 AND 2049) AS latest
    FROM radio_gaps
    WHERE duration_s > epoch($longer_than)
        AND ($engine IS NULL OR nid_engine = $engine) AND ($country IS NULL OR lrbg_nid_c = $country)
        AND started_at >= $since AND started_at < $until
    GROUP BY ALL
),

exposure AS (
    SELECT nid_c, nid_bg, count(*) AS passages
    FROM route_groups
    WHERE level IN ('2', '3') AND ($engine IS NULL OR nid_engine = $engine)
        AND event_time >= $since AND event_time < $until
    GROUP BY ALL
)

SELECT nid_c, nid_bg, passages, places.* EXCLUDE (nid_c, nid_bg)
FROM places
LEFT JOIN exposure USING (nid_c, nid_bg)
ORDER BY gaps DESC, nid_c, nid_bg
