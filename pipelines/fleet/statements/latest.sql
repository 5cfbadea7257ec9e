-- Of the givings before $since, only the latest at each `site` of the rule's `witnesses`: no later train meets another.
WITH earlier AS (
    SELECT * FROM givings WHERE witness AND epoch_us(event_time) < $since
),

sited AS MATERIALIZED (
    SELECT id, event_time, hash(nid_c, nid_bg, direction, nearest, towards, v_tsr_kmh, round(offset_m / greatest($nearby_m, 1))) AS site
    FROM (
        SELECT id, event_time, towards, v_tsr_kmh, true AS nearest, nid_c, nid_bg, direction, offset_m FROM earlier
        UNION ALL
        SELECT id, event_time, towards, v_tsr_kmh, false, unnest(further_back, recursive := true) FROM earlier
    )
)

SELECT id FROM sited SEMI JOIN (SELECT site, max(event_time) AS event_time FROM sited GROUP BY site) USING (site, event_time)
UNION
SELECT id FROM givings WHERE epoch_us(event_time) >= $since
ORDER BY id
