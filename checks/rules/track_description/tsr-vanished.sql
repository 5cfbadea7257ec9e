/*
id = "tsr-vanished"
title = "A temporary speed restriction is no longer sent, and was never revoked"
severity = "warning"
clause = "SUBSET-026 3.11.5.8"
scope = "fleet"
explanation = """A train gets an MA over a place where earlier trains got a TSR, gets none there, and no \
train has seen packet 66 for it. On the Cambrian line in 2017, trains ran without TSRs that were lost in an RBC restart \
(RAIB 17/2019). The first train is always flagged, later ones for `repeat_hours` after the TSR was last sent. \
A TSR lifted while no train held it leaves no packet 66, and looks the same. A TSR from a linked group is followed for \
trains that read that group; one from an unlinked group is not, since it is lifted by taking the balises away."""
action = "Ask the signaller at once whether the restriction still applies. If it was lifted, waive the problem."

[limits]
lookback_days = 7
repeat_hours = 24
revocation_grace_s = 600
clock_error_s = 120
odometry_m = 5
odometry_percent = 5
nearby_m = 50
*/
-- A TSR with its repetitions is one giving. Its first packet has the true start; later ones may be cut short.
WITH numbered AS (
    SELECT
        t.*,
        count(CASE WHEN t.ended_by IS DISTINCT FROM 'repeated' THEN true END) OVER (
            PARTITION BY t.journey_id, t.nid_tsr ORDER BY t.sequence, t.offset_m
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS giving
    FROM tsrs AS t
    WHERE t.sender = 'rbc' OR (t.sender = 'balise' AND EXISTS (
        SELECT 1 FROM balise_passages AS p
        WHERE p.journey_id = t.journey_id AND p.nid_c = t.nid_c AND p.nid_bg = t.nid_bg AND p.linked
    ))
),

givings AS (
    SELECT n.*, g.last_at, g.last_nid_c, g.last_nid_rbc
    FROM numbered AS n
    JOIN (
        SELECT
            journey_id, nid_tsr, giving, min(sequence) AS sequence, max(event_time) AS last_at,
            arg_max(nid_rbc, sequence) AS last_nid_rbc, arg_max(nid_c, sequence) AS last_nid_c
        FROM numbered
        GROUP BY journey_id, nid_tsr, giving
        HAVING NOT bool_or(ended_by IS NOT DISTINCT FROM 'replaced')
    ) AS g USING (journey_id, nid_tsr, giving, sequence)
),

oriented AS (
    SELECT journey_id, leg, event_time, nid_c, nid_bg, direction, location_m
    FROM route_groups
    WHERE direction IS NOT NULL AND location_m IS NOT NULL
),

-- Without linking, a route is known only as far as the last group that the train met.
unlinked AS (
    SELECT journey_id FROM journeys ANTI JOIN (SELECT journey_id FROM linking WHERE expected_m IS NOT NULL) USING (journey_id)
),

-- An MA or a TSR that has no place on the axis can still be compared from its own reference group.
-- Direction 2 stands for a TSR sent for both directions to a train whose own was unknown.
courses AS (
    SELECT *, location_m = max(location_m) OVER (PARTITION BY journey_id, leg) AS last FROM oriented
    UNION ALL
    SELECT journey_id, leg, event_time, ref_nid_c, ref_nid_bg, ref_direction, NULL, true FROM movement_authorities WHERE eoa_m IS NULL
    UNION ALL
    SELECT journey_id, leg, event_time, ref_nid_c, ref_nid_bg, 2, NULL, false FROM movement_authorities
),

approaches AS MATERIALIZED (
    SELECT * EXCLUDE (last), true AS nearest FROM courses
    UNION ALL
    SELECT * EXCLUDE (last), false FROM courses SEMI JOIN unlinked USING (journey_id) WHERE last
),

-- Trains get one TSR against different LRBGs. The groups either side of its start name the place for all of them.
placed AS MATERIALIZED (
    SELECT
        true AS nearest, t.leg, t.start_m - t.offset_m AS ref_m,
        t.journey_id, t.nid_engine, t.record_id, t.event_time, t.last_at, t.nid_tsr, t.v_tsr_kmh, t.length_m, t.start_m,
        t.sender, t.nid_c AS sender_nid_c, t.nid_bg AS sender_nid_bg, t.nid_rbc, t.last_nid_c, t.last_nid_rbc, t.ref_nid_bg,
        coalesce(b.nid_c, t.ref_nid_c) AS nid_c, coalesce(b.nid_bg, t.ref_nid_bg) AS nid_bg,
        coalesce(b.direction, t.ref_direction, 2) AS direction, coalesce(t.start_m - b.location_m, t.offset_m) AS offset_m,
        n.nid_c AS next_nid_c, n.nid_bg AS next_nid_bg
    FROM givings AS t
    ASOF LEFT JOIN oriented AS b ON b.journey_id = t.journey_id AND b.leg = t.leg AND b.location_m <= t.start_m
    ASOF LEFT JOIN oriented AS n ON n.journey_id = t.journey_id AND n.leg = t.leg AND n.location_m > t.start_m
    QUALIFY row_number() OVER (
        PARTITION BY t.nid_tsr, coalesce(b.nid_c, t.ref_nid_c), coalesce(b.nid_bg, t.ref_nid_bg),
            coalesce(b.direction, t.ref_direction), t.event_time
        ORDER BY t.record_id, t.offset_m
    ) = 1
),

-- For a route that is not known that far, the place is also named from the earlier groups since the TSR's reference.
witnesses AS (
    SELECT * FROM placed
    UNION ALL
    SELECT t.* REPLACE (
        false AS nearest, g.nid_c AS nid_c, g.nid_bg AS nid_bg, g.direction AS direction, t.start_m - g.location_m AS offset_m
    )
    FROM placed AS t
    JOIN (SELECT * FROM oriented SEMI JOIN (SELECT * FROM approaches WHERE NOT nearest) USING (nid_c, nid_bg, direction)) AS g
        ON g.journey_id = t.journey_id AND g.leg = t.leg AND g.location_m BETWEEN t.ref_m - 1 AND t.start_m - t.offset_m - 1
    QUALIFY row_number() OVER (
        PARTITION BY t.nid_tsr, g.nid_c, g.nid_bg, g.direction, t.event_time ORDER BY t.record_id, t.start_m - g.location_m
    ) = 1
),

sites AS (
    SELECT p.journey_id, p.leg, p.location_m, p.location_m + w.offset_m AS start_m, w
    FROM approaches AS p
    JOIN (SELECT DISTINCT nid_tsr, nid_c, nid_bg, direction, nearest FROM witnesses) AS s
        ON s.nid_c = p.nid_c AND s.nid_bg = p.nid_bg AND s.direction = p.direction AND s.nearest = p.nearest
    ASOF JOIN witnesses AS w
        ON w.nid_tsr = s.nid_tsr AND w.nid_c = p.nid_c AND w.nid_bg = p.nid_bg AND w.direction = p.direction
        AND w.nearest = p.nearest AND w.event_time <= p.event_time
),

-- The first MA that reaches into the restriction by more than the odometry could be out.
covered AS (
    SELECT s.*, a.record_id, a.nid_engine, a.event_time, a.sequence, a.nid_c AS sender_nid_c, a.nid_rbc, a.ref_nid_bg
    FROM sites AS s
    JOIN movement_authorities AS a USING (journey_id, leg)
    WHERE a.event_time BETWEEN s.w.event_time AND s.w.event_time + to_days($lookback_days)
        AND (a.sender = 'rbc' OR s.w.sender = 'balise')
        AND CASE
            WHEN s.start_m IS NULL THEN a.ref_nid_c = s.w.nid_c AND a.ref_nid_bg = s.w.nid_bg
                AND coalesce(a.ref_direction = nullif(s.w.direction, 2), true) AND a.offset_m + a.length_m > s.w.offset_m
            ELSE a.received_m < s.start_m + s.w.length_m
                AND a.eoa_m > s.start_m + $odometry_m + (abs(s.w.offset_m) + abs(s.location_m - a.basis_m)) * $odometry_percent / 100
        END
    QUALIFY row_number() OVER (
        PARTITION BY s.journey_id, s.leg, s.w.nid_tsr, s.w.nid_c, s.w.nid_bg
        ORDER BY a.sequence, s.w.event_time DESC, s.w.direction, s.location_m, s.w.nearest DESC
    ) = 1
),

-- Witnesses that name one TSR by different groups count once, and by the latest of them.
compared AS MATERIALIZED (
    SELECT
        c.*, row_number() OVER () AS id,
        EXISTS (
            SELECT 1 FROM tsrs AS t
            WHERE t.journey_id = c.journey_id AND t.leg = c.leg AND (
                (t.nid_tsr = c.w.nid_tsr AND (t.nid_tsr < 255 OR c.start_m IS NULL OR t.start_m IS NULL))
                OR (t.v_tsr_kmh <= c.w.v_tsr_kmh AND coalesce(
                    t.start_m < c.start_m + c.w.length_m + $nearby_m AND t.end_m > c.start_m - $nearby_m,
                    t.ref_nid_bg = c.w.nid_bg AND t.offset_m < c.w.offset_m + c.w.length_m AND t.offset_m + t.length_m > c.w.offset_m
                ))
            )
        ) AS given
    FROM covered AS c
    QUALIFY row_number() OVER (
        PARTITION BY journey_id, leg, w.nid_tsr, if(w.nid_tsr = 255, w.nid_bg, 0) ORDER BY w.last_at DESC, sequence, w.nid_bg
    ) = 1
),

lacking AS MATERIALIZED (
    SELECT * FROM compared WHERE NOT given
),

revocations AS (
    SELECT DISTINCT nid_tsr, nid_c, nid_rbc, date_trunc('second', event_time) AS event_time FROM tsr_revocations
    WHERE nid_tsr < 255
),

-- NID_RBC names an RBC only together with its NID_C, which a log may not give.
revoked AS (
    SELECT c.id
    FROM lacking AS c
    JOIN (SELECT DISTINCT nid_tsr, nid_c, nid_rbc FROM revocations) AS s
        ON s.nid_tsr = c.w.nid_tsr
        AND coalesce(s.nid_c IN (c.w.nid_c, c.w.sender_nid_c, c.w.last_nid_c, c.sender_nid_c), true)
        AND coalesce(s.nid_rbc IN (c.w.nid_rbc, c.w.last_nid_rbc, c.nid_rbc), true)
    ASOF JOIN revocations AS r
        ON r.nid_tsr = s.nid_tsr AND r.nid_c IS NOT DISTINCT FROM s.nid_c AND r.nid_rbc IS NOT DISTINCT FROM s.nid_rbc
        AND r.event_time >= c.w.last_at - to_seconds($clock_error_s)
    WHERE r.event_time <= c.event_time + to_seconds($revocation_grace_s)
),

-- Points between the group and the restriction may have led this train another way.
diverged AS (
    SELECT c.id
    FROM lacking AS c
    ASOF JOIN route_groups AS g ON g.journey_id = c.journey_id AND g.leg = c.leg AND g.location_m > c.location_m
    ANTI JOIN route_groups AS same ON same.journey_id = c.w.journey_id AND same.nid_c = g.nid_c AND same.nid_bg = g.nid_bg
    ANTI JOIN route_groups AS back
        ON back.journey_id = c.journey_id AND back.leg = c.leg AND back.nid_c = c.w.next_nid_c AND back.nid_bg = c.w.next_nid_bg
    WHERE c.w.next_nid_bg IS NOT NULL
),

-- A journey that begins under way may have had the TSR before its first record, unless every MA repeats it.
observed AS (
    SELECT c.id
    FROM lacking AS c
    JOIN journeys AS j USING (journey_id)
    WHERE CASE
        WHEN c.w.sender = 'balise' THEN EXISTS (
            SELECT 1 FROM balise_passages AS p
            WHERE p.journey_id = c.journey_id AND p.leg = c.leg AND p.nid_c = c.w.sender_nid_c
                AND p.nid_bg = c.w.sender_nid_bg AND len(p.balises_read) = p.balises AND p.mode IN ('FS', 'OS', 'LS', 'SR', 'AD')
        )
        ELSE c.leg > 0 OR j.first_mode NOT IN ('FS', 'OS', 'LS', 'AD') OR c.ref_nid_bg = c.w.ref_nid_bg
            OR EXISTS (SELECT 1 FROM movement_authorities AS a WHERE a.journey_id = c.journey_id AND a.sequence < c.sequence)
            OR NOT EXISTS (
                SELECT 1 FROM movement_authorities AS a
                WHERE a.journey_id = c.w.journey_id AND a.event_time > c.w.last_at + INTERVAL 10 SECOND AND a.received_m < c.w.start_m
            )
    END
),

judged AS (
    SELECT
        *,
        CASE
            WHEN given OR id IN (SELECT id FROM revoked) THEN false
            WHEN id IN (SELECT id FROM observed) AND id NOT IN (SELECT id FROM diverged) THEN true
        END AS failed
    FROM compared
)

SELECT
    record_id, journey_id, nid_engine, event_time AS time, failed,
    format('The MA covers TSR {} ({:.0f} km/h over {:.0f} m, {:.0f} m after group {}/{}) but the train did not get it, and no revocation was seen',
        w.nid_tsr, w.v_tsr_kmh::DOUBLE, w.length_m, w.offset_m, w.nid_c, w.nid_bg) AS summary,
    {nid_tsr: w.nid_tsr, v_tsr_kmh: w.v_tsr_kmh, length_m: w.length_m, offset_m: round(w.offset_m), direction: w.direction,
        last_sent_at: w.last_at, last_sent_to: w.nid_engine, tsr_record_id: w.record_id} AS evidence,
    w.nid_c AS nid_c, w.nid_bg AS nid_bg, nid_rbc, format('{} {}', w.nid_tsr, w.direction) AS content
FROM judged
QUALIFY failed IS NOT TRUE OR event_time <= w.last_at + to_hours($repeat_hours)
    OR row_number() OVER (PARTITION BY w.record_id, w.nid_tsr, failed ORDER BY event_time, record_id) = 1
