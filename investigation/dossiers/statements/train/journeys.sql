WITH shown AS (
    SELECT *, count(*) OVER () AS total, started_at >= $dated_since AND ended_at < $dated_until AS dated
    FROM journeys
    WHERE nid_engine = $engine AND ended_at >= $since AND started_at < $until
    ORDER BY started_at DESC, journey_id
    LIMIT $most
),

ends AS (
    SELECT
        journey_id, arg_min({nid_c: nid_c, nid_bg: nid_bg}, (event_time, nid_bg)) AS first_group,
        arg_max({nid_c: nid_c, nid_bg: nid_bg}, (event_time, nid_bg)) AS last_group
    FROM route_groups
    WHERE nid_engine = $engine AND basis <> 'announced' AND nid_bg <> 16383
        AND event_time >= (SELECT min(started_at) FROM shown) AND event_time <= (SELECT max(ended_at) FROM shown)
    GROUP BY journey_id
),

found AS (
    SELECT journey_id, count(*) AS findings FROM findings WHERE nid_engine = $engine AND NOT waived GROUP BY journey_id
)

FROM shown LEFT JOIN ends USING (journey_id) LEFT JOIN found USING (journey_id) ORDER BY started_at DESC, journey_id
