/*
id = "tsr-vanished"
title = "A temporary speed restriction is no longer sent, and was never revoked"
severity = "warning"
clause = "SUBSET-026 3.11.5.8"
scope = "fleet"
explanation = """An RBC gives an MA over a place where it gave earlier trains a TSR, this train gets none there, and no \
train has seen packet 66 for it. On the Cambrian line in 2017, trains ran without TSRs that were lost in an RBC restart \
(RAIB 17/2019). The first train is always flagged, later ones for `repeat_hours` after the TSR was last sent. \
A TSR lifted while no train held it leaves no packet 66, and looks the same. TSRs from balises are not followed, since \
these are lifted by taking the balises away."""
action = "Ask the signaller at once whether the restriction still applies. If it was lifted, waive the problem."

[limits]
lookback_days = 7
repeat_hours = 24
revocation_grace_s = 600
*/
-- A TSR with its repetitions is one giving. Its first packet has the true start; later ones may be cut short.
WITH numbered AS (
    SELECT
        *,
        count(*) FILTER (ended_by IS DISTINCT FROM 'repeated') OVER (
            PARTITION BY journey_id, nid_tsr ORDER BY sequence, offset_m ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS giving
    FROM tsrs
    WHERE sender = 'rbc'
),

givings AS (
    SELECT *, max(event_time) OVER giving AS last_at, list(DISTINCT nid_rbc) OVER giving AS rbcs
    FROM numbered
    WINDOW giving AS (PARTITION BY journey_id, nid_tsr, giving)
    QUALIFY sequence = min(sequence) OVER giving AND NOT bool_or(ended_by IS NOT DISTINCT FROM 'replaced') OVER giving
),

oriented AS (
    SELECT * FROM route_groups WHERE direction IS NOT NULL AND location_m IS NOT NULL
),

-- Trains get one TSR against different LRBGs. The groups either side of its start name the place for all of them.
witnesses AS (
    SELECT
        t.journey_id, t.nid_engine, t.record_id, t.event_time, t.last_at, t.rbcs, t.nid_tsr,
        t.v_tsr_kmh, t.length_m,
        coalesce(b.nid_c, t.ref_nid_c) AS nid_c, coalesce(b.nid_bg, t.ref_nid_bg) AS nid_bg,
        coalesce(b.direction, t.ref_direction) AS direction, coalesce(t.start_m - b.location_m, t.offset_m) AS offset_m,
        n.nid_c AS next_nid_c, n.nid_bg AS next_nid_bg,
        NOT EXISTS (
            SELECT 1 FROM movement_authorities AS a
            WHERE a.journey_id = t.journey_id AND a.event_time > t.last_at + INTERVAL 10 SECOND AND a.received_m < t.start_m
        ) AS sent_with_every_ma
    FROM givings AS t
    ASOF LEFT JOIN oriented AS b ON b.journey_id = t.journey_id AND b.leg = t.leg AND b.location_m <= t.start_m
    ASOF LEFT JOIN oriented AS n ON n.journey_id = t.journey_id AND n.leg = t.leg AND n.location_m > t.start_m
    QUALIFY row_number() OVER (
        PARTITION BY t.nid_tsr, coalesce(b.nid_c, t.ref_nid_c), coalesce(b.nid_bg, t.ref_nid_bg), t.event_time
        ORDER BY t.record_id, t.offset_m
    ) = 1
),

authorities AS (
    SELECT * FROM movement_authorities WHERE sender = 'rbc'
),

-- An MA that has no place on the axis can still be compared from its own reference group.
approaches AS (
    SELECT journey_id, leg, event_time, nid_c, nid_bg, direction, location_m FROM oriented
    UNION ALL
    SELECT journey_id, leg, event_time, ref_nid_c, ref_nid_bg, ref_direction, NULL FROM authorities WHERE eoa_m IS NULL
),

sites AS (
    SELECT p.journey_id, p.leg, p.location_m, p.location_m + w.offset_m AS start_m, w
    FROM approaches AS p
    JOIN (SELECT DISTINCT nid_tsr, nid_c, nid_bg, direction FROM witnesses) AS s USING (nid_c, nid_bg, direction)
    ASOF JOIN witnesses AS w
        ON w.nid_tsr = s.nid_tsr AND w.nid_c = p.nid_c AND w.nid_bg = p.nid_bg AND w.direction = p.direction
        AND w.event_time <= p.event_time
),

-- The first MA that reaches into the restriction by more than the odometry could be out.
covered AS (
    SELECT s.*, a.record_id, a.nid_engine, a.event_time, a.sequence, a.nid_rbc
    FROM sites AS s
    JOIN authorities AS a USING (journey_id, leg)
    WHERE a.event_time BETWEEN s.w.event_time AND s.w.event_time + to_days($lookback_days)
        AND CASE
            WHEN s.start_m IS NULL THEN a.ref_nid_c = s.w.nid_c AND a.ref_nid_bg = s.w.nid_bg
                AND a.ref_direction = s.w.direction AND a.offset_m + a.length_m > s.w.offset_m
            ELSE a.received_m < s.start_m + s.w.length_m
                AND a.eoa_m > s.start_m + 5 + (abs(s.w.offset_m) + abs(s.location_m - a.basis_m)) / 20
        END
    QUALIFY row_number() OVER (
        PARTITION BY s.journey_id, s.leg, s.w.nid_tsr, s.w.nid_c, s.w.nid_bg ORDER BY a.sequence, s.w.event_time DESC
    ) = 1
),

compared AS (
    SELECT
        c.*,
        EXISTS (
            SELECT 1 FROM tsrs AS t
            WHERE t.journey_id = c.journey_id AND t.leg = c.leg AND (
                (t.nid_tsr = c.w.nid_tsr AND (t.nid_tsr < 255 OR c.start_m IS NULL))
                OR (t.v_tsr_kmh <= c.w.v_tsr_kmh AND t.start_m < c.start_m + c.w.length_m + 50 AND t.end_m > c.start_m - 50)
            )
        ) AS given,
        EXISTS (
            SELECT 1 FROM tsr_revocations AS r
            WHERE r.nid_tsr = c.w.nid_tsr AND r.nid_tsr < 255
                AND (r.nid_rbc IN c.w.rbcs OR r.nid_rbc = c.nid_rbc OR (r.nid_rbc IS NULL AND r.nid_c = c.w.nid_c))
                AND r.event_time BETWEEN c.w.last_at - INTERVAL 30 SECOND AND c.event_time + to_seconds($revocation_grace_s)
        ) AS revoked,
        -- Points between the group and the restriction may have led this train another way.
        c.w.next_nid_bg IS NOT NULL AND (
            SELECT NOT bool_or(g.nid_c = c.w.next_nid_c AND g.nid_bg = c.w.next_nid_bg) AND bool_or(g.location_m > c.location_m)
            FROM route_groups AS g
            WHERE g.journey_id = c.journey_id AND g.leg = c.leg AND c.location_m IS NOT NULL
        ) IS TRUE AS diverged,
        -- A journey that begins under way may have had the TSR before its first record.
        c.w.sent_with_every_ma OR coalesce(j.first_mode NOT IN ('FS', 'OS', 'LS', 'AD'), false) OR c.sequence > (
            SELECT min(a.sequence) FROM authorities AS a WHERE a.journey_id = c.journey_id
        ) AS observed
    FROM covered AS c
    JOIN journeys AS j USING (journey_id)
),

judged AS (
    SELECT *, CASE WHEN given OR revoked THEN false WHEN observed THEN true END AS failed
    FROM compared
    WHERE NOT diverged
    -- Witnesses that name one TSR by different groups count once, and by the latest of them.
    QUALIFY row_number() OVER (
        PARTITION BY journey_id, leg, w.nid_tsr, if(w.nid_tsr = 255, w.nid_bg, 0) ORDER BY w.last_at DESC, sequence, w.nid_bg
    ) = 1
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
