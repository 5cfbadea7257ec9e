/*
description = "National values by area. Each set that was in force where trains passed the balise groups of an NID_C."
*/
WITH passed AS (
    FROM route_groups
    WHERE basis <> 'announced' AND ($country IS NULL OR nid_c = $country) AND ($engine IS NULL OR nid_engine = $engine)
        AND event_time >= $since AND event_time < $until
)

SELECT
    g.nid_c, coalesce(v.basis, 'unknown') AS basis, v.countries AS valid_for,
    count(*) AS passages, count(DISTINCT g.nid_engine) AS trains,
    min(g.event_time) FILTER (year(g.event_time) BETWEEN 2005 AND 2049) AS first_seen,
    max(g.event_time) FILTER (year(g.event_time) BETWEEN 2005 AND 2049) AS last_seen,
    v.v_nvshunt_kmh, v.v_nvstff_kmh, v.v_nvonsight_kmh, v.v_nvunfit_kmh, v.v_nvrel_kmh, v.v_nvlimsuperv_kmh,
    v.v_nvallowovtrp_kmh, v.v_nvsupovtrp_kmh, v.d_nvroll_m, v.d_nvovtrp_m, v.d_nvpotrp_m, v.d_nvstff_m,
    v.t_nvovtrp_s, v.t_nvcontact_s, ['trip', 'service brake', 'none'][v.m_nvcontact + 1] AS contact_reaction
FROM passed AS g
-- A group's own values count as in force at it.
ASOF LEFT JOIN national_values AS v ON v.journey_id = g.journey_id AND v.started_at <= g.event_time + INTERVAL 2 SECOND
GROUP BY ALL
ORDER BY g.nid_c, passages DESC, first_seen
