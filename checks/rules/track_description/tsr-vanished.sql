/*
id = "tsr-vanished"
title = "A temporary speed restriction is no longer sent, and was never revoked"
severity = "warning"
clause = "SUBSET-026 3.11.5.8"
scope = "fleet"
explanation = """A train gets an MA over a place where earlier trains got a TSR, holds none when it gets there, and no \
train has seen packet 66 for it. On the Cambrian line in 2017, trains ran without TSRs that were lost in an RBC restart \
(RAIB 17/2019). Restrictions are compared by place and speed, whatever their numbers, between trains that ran from the same \
group to the same next one. The first train is always flagged, later ones for `repeat_hours` after the TSR was last sent. \
Where an RBC revokes the TSR behind train after train, that does not count as lifting it. \
A TSR lifted while no train held it leaves no packet 66, and looks the same as a lost one. A TSR from a linked group is followed \
for trains that read that group; one from an unlinked group is not, since it is lifted by taking the balises away."""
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
-- A run first takes the steps up to `lacking` for every journey, and then the whole for those found: see pipelines/fleet/.
WITH route AS MATERIALIZED (
    FROM linked_route
),

placed AS NOT MATERIALIZED (
    SELECT
        journey_id, leg, nid_engine, record_id, sequence, event_time, last, nid_tsr, v_tsr_kmh, length_m, start_m, sender,
        sender_nid_c, sender_nid_bg, nid_rbc, ref_nid_bg, ref_offset_m, nid_c, nid_bg, direction, offset_m, towards,
        approached_at, true AS nearest, further_back
    FROM tsr_givings
    WHERE witness
),

-- An MA with no place on the axis is compared from its reference group. Without linking, a route is known only as far
-- as the last group met, so that one need not be the nearest to the TSR.
approaches AS MATERIALIZED (
    SELECT *, unnest(if(towards IS NULL AND direction < 2 AND journey_id NOT IN (
        SELECT journey_id FROM linking WHERE expected_m IS NOT NULL
    ), [true, false], [true])) AS nearest
    FROM (
        SELECT * EXCLUDE (basis) FROM route
        UNION ALL
        SELECT journey_id, leg, event_time, ref_nid_c, ref_nid_bg, ref_direction, NULL, NULL FROM movement_authorities WHERE eoa_m IS NULL
        UNION ALL
        SELECT journey_id, leg, event_time, ref_nid_c, ref_nid_bg, 2, NULL, NULL FROM movement_authorities
        WHERE ref_nid_bg IN (SELECT nid_bg FROM placed WHERE direction = 2)
    )
),

witnesses AS MATERIALIZED (
    SELECT *, hash(nid_c, nid_bg, direction, nearest, towards, v_tsr_kmh, round(offset_m / greatest($nearby_m, 1))) AS site
    FROM (
        SELECT * EXCLUDE (further_back) FROM placed SEMI JOIN approaches USING (nid_c, nid_bg, direction)
        UNION ALL
        SELECT t.* EXCLUDE (further_back, g) REPLACE (false AS nearest, g.nid_c AS nid_c, g.nid_bg AS nid_bg, g.direction AS direction, g.offset_m AS offset_m)
        FROM (SELECT *, unnest(further_back) AS g FROM placed WHERE EXISTS (FROM approaches WHERE NOT nearest)) AS t
        SEMI JOIN approaches AS p ON (p.nid_c, p.nid_bg, p.direction) = (g.nid_c, g.nid_bg, g.direction) AND NOT p.nearest
    )
    QUALIFY row_number() OVER (PARTITION BY site, event_time ORDER BY record_id, offset_m, nid_tsr) = 1
),

-- Each place with its latest witness, and the first MA that reaches into it by more than the odometry could be out.
-- Points after the group may have led this train another way, even if the two tracks join again.
covered AS MATERIALIZED (
    SELECT
        row_number() OVER () AS id, p.journey_id, p.leg, w, p.location_m + w.offset_m AS site_m,
        coalesce(p.towards <> w.towards, false) AS diverged, max(a.sequence) AS last_sequence,
        unnest(arg_min({
            record_id: a.record_id, nid_engine: a.nid_engine, event_time: a.event_time, sequence: a.sequence,
            received_m: a.received_m, nid_c: a.nid_c, nid_rbc: a.nid_rbc, ref_nid_bg: a.ref_nid_bg
        }, a.sequence))
    FROM approaches AS p
    JOIN (SELECT DISTINCT nid_c, nid_bg, direction, nearest, site FROM witnesses) AS s USING (nid_c, nid_bg, direction, nearest)
    ASOF JOIN witnesses AS w ON w.site = s.site AND w.event_time <= p.event_time
    JOIN movement_authorities AS a ON a.journey_id = p.journey_id AND a.leg = p.leg
    WHERE a.event_time BETWEEN w.event_time AND w.event_time + to_days($lookback_days) AND (a.sender = 'rbc' OR w.sender = 'balise')
        AND CASE
            WHEN p.location_m IS NULL THEN a.ref_nid_c = w.nid_c AND a.ref_nid_bg = w.nid_bg
                AND coalesce(a.ref_direction = nullif(w.direction, 2), true) AND a.offset_m + a.length_m > w.offset_m
            ELSE a.received_m < p.location_m + w.offset_m + w.length_m AND a.eoa_m > p.location_m + w.offset_m
                + $odometry_m + (abs(w.offset_m) + abs(p.location_m - a.basis_m)) * $odometry_percent / 100
        END
    GROUP BY p.journey_id, p.leg, w, site_m, diverged
),

-- A TSR stands for the witness's if it is there, no faster (or amended under its number), and held on arrival.
held AS (
    SELECT c.id, t.nid_tsr = c.w.nid_tsr AND t.nid_tsr < 255 AS namesake, least($nearby_m, t.length_m / 2, c.w.length_m / 2) AS shared_m
    FROM covered AS c
    JOIN tsr_givings AS t USING (journey_id, leg)
    WHERE (namesake OR t.v_tsr_kmh <= c.w.v_tsr_kmh)
        AND (
            least(t.end_m, site_m + c.w.length_m) - greatest(t.start_m, site_m) >= shared_m AND t.start_m + site_m IS NOT NULL
            OR t.ref_nid_bg = c.w.ref_nid_bg
                AND least(t.ref_offset_m + t.length_m, c.w.ref_offset_m + c.w.length_m) - greatest(t.ref_offset_m, c.w.ref_offset_m) >= shared_m
            -- Counted from different groups, the two agree only as well as the odometry does.
            OR t.ref_nid_bg <> c.w.ref_nid_bg AND (namesake OR t.length_m = c.w.length_m) AND coalesce(abs(t.start_m - site_m)
                <= $nearby_m + (abs(t.ref_offset_m - c.w.offset_m) + c.w.ref_offset_m - c.w.offset_m) * $odometry_percent / 100, true)
        )
        AND (t.received_m > greatest(t.start_m, site_m, c.received_m) + $nearby_m AND site_m IS NOT NULL) IS NOT TRUE
        AND CASE t.last.ended_by
            WHEN 'replaced' THEN coalesce(t.last.next_m > t.start_m, true)
            WHEN 'cleared' THEN t.last.end_sequence > c.last_sequence
            ELSE true
        END
),

-- Several witnesses of one restriction count once, by the latest on this route.
lacking AS MATERIALIZED (
    SELECT c.*
    FROM (SELECT * FROM covered ANTI JOIN held USING (id)) AS c
    ANTI JOIN covered AS d
        ON d.journey_id = c.journey_id AND d.leg = c.leg
        AND (NOT d.diverged, d.w.last.event_time, d.w.site) > (NOT c.diverged, c.w.last.event_time, c.w.site)
        AND (d.w.v_tsr_kmh = c.w.v_tsr_kmh OR d.w.nid_tsr = nullif(c.w.nid_tsr, 255))
        AND coalesce(
            abs(d.site_m + d.w.length_m / 2 - c.site_m - c.w.length_m / 2) < greatest(c.w.length_m / 2, d.w.length_m / 2, $nearby_m)
                OR (d.w.ref_nid_bg, d.w.ref_offset_m) = (c.w.ref_nid_bg, c.w.ref_offset_m),
            d.w.nid_tsr = nullif(c.w.nid_tsr, 255)
        )
),

missed AS MATERIALIZED (
    SELECT DISTINCT w, nid_c, nid_rbc FROM lacking
),

-- Packet 66 is about the TSR that its train had under that number. Its number alone counts if there was none.
revocations AS MATERIALIZED (
    SELECT r.nid_tsr, r.nid_c, r.nid_rbc, r.event_time, t.record_id, t.v_tsr_kmh, coalesce(t.approached_at < r.event_time, false) AS behind
    FROM tsr_revocations AS r
    ASOF LEFT JOIN placed AS t ON t.journey_id = r.journey_id AND t.nid_tsr = r.nid_tsr AND t.sequence < r.sequence
    WHERE r.nid_tsr < 255
),

-- The same restriction as other trains got it: at that place or, off the witness's route, under that number.
-- It matters only if one of that speed has been revoked since.
others AS (
    SELECT m, o.record_id, o.nid_tsr, o.event_time <= m.w.event_time AS earlier
    FROM (
        SELECT * FROM missed
        SEMI JOIN (SELECT v_tsr_kmh, max(event_time) AS latest FROM revocations GROUP BY ALL) AS r
            ON r.v_tsr_kmh = w.v_tsr_kmh AND r.latest >= w.last.event_time - to_seconds($clock_error_s)
    ) AS m
    JOIN placed AS o ON o.v_tsr_kmh = m.w.v_tsr_kmh AND o.last.event_time > m.w.event_time - to_days($lookback_days)
    LEFT JOIN route AS g ON (g.journey_id, g.leg, g.nid_c, g.nid_bg, g.direction) = (m.w.journey_id, m.w.leg, o.nid_c, o.nid_bg, o.direction)
    WHERE (o.ref_nid_bg, o.nid_c, o.nid_bg, o.ref_offset_m) = (m.w.ref_nid_bg, m.w.nid_c, m.w.nid_bg, m.w.ref_offset_m)
        OR coalesce(
            abs(g.location_m + o.offset_m - m.w.start_m) <= greatest($nearby_m, m.w.length_m / 2, o.length_m / 2),
            o.nid_tsr = m.w.nid_tsr AND (o.nid_c = m.w.nid_c OR (o.sender_nid_c, o.nid_rbc) = (m.w.sender_nid_c, m.w.nid_rbc))
        )
),

-- An RBC that revokes it behind most trains, one after the other, is only tidying up.
lifts AS (
    SELECT m, r.nid_c, r.nid_rbc, r.event_time
    FROM others AS o
    LEFT JOIN revocations AS r USING (record_id, nid_tsr)
    WINDOW place AS (PARTITION BY m)
    QUALIFY NOT r.behind OR (
        2 * count(DISTINCT o.record_id) FILTER (earlier AND r.behind) OVER place > count(DISTINCT o.record_id) FILTER (earlier) OVER place
        AND r.event_time > min(r.event_time) FILTER (r.behind AND earlier) OVER place + to_seconds($clock_error_s)
    ) IS NOT TRUE
    UNION ALL
    SELECT m, r.nid_c, r.nid_rbc, r.event_time FROM missed AS m JOIN revocations AS r ON r.nid_tsr = m.w.nid_tsr AND r.record_id IS NULL
),

-- NID_RBC names an RBC only together with its NID_C, which a log may not give.
lifted AS (
    SELECT m, min(event_time) AS lifted_at
    FROM lifts
    WHERE event_time >= m.w.last.event_time - to_seconds($clock_error_s)
        AND coalesce(nid_c IN (m.w.nid_c, m.w.sender_nid_c, m.w.last.nid_c, m.nid_c), true)
        AND coalesce(nid_rbc IN (m.w.nid_rbc, m.w.last.nid_rbc, m.nid_rbc), true)
    GROUP BY m
),

-- A journey that begins under way may have had the TSR before its first record, unless every MA repeats it.
judged AS (
    SELECT c.*, CASE
        WHEN l.lifted_at <= c.event_time + to_seconds($revocation_grace_s) THEN false
        WHEN c.diverged THEN NULL
        WHEN c.w.sender = 'balise' THEN nullif(EXISTS (
            SELECT 1 FROM balise_passages AS p
            WHERE p.journey_id = c.journey_id AND p.leg = c.leg AND p.nid_c = c.w.sender_nid_c
                AND p.nid_bg = c.w.sender_nid_bg AND len(p.balises_read) = p.balises AND p.mode IN ('FS', 'OS', 'LS', 'SR', 'AD')
        ), false)
        WHEN c.leg > 0 OR j.first_mode NOT IN ('FS', 'OS', 'LS', 'AD') OR c.ref_nid_bg = c.w.ref_nid_bg
            OR EXISTS (SELECT 1 FROM movement_authorities AS a WHERE a.journey_id = c.journey_id AND a.sequence < c.sequence)
            OR NOT EXISTS (
                SELECT 1 FROM movement_authorities AS a
                WHERE a.journey_id = c.w.journey_id AND a.event_time > c.w.last.event_time + INTERVAL 10 SECOND AND a.received_m < c.w.start_m
            ) THEN true
    END AS failed
    FROM lacking AS c
    JOIN journeys AS j USING (journey_id)
    LEFT JOIN lifted AS l ON l.m = {w: c.w, nid_c: c.nid_c, nid_rbc: c.nid_rbc}
    UNION ALL
    SELECT *, false FROM covered SEMI JOIN held USING (id)
)

SELECT
    record_id, journey_id, nid_engine, event_time AS time, failed,
    format('The MA covers TSR {} ({:.0f} km/h over {:.0f} m, {:.0f} m after group {}/{}) but the train did not get it, and no revocation was seen',
        w.nid_tsr, w.v_tsr_kmh::DOUBLE, w.length_m, w.offset_m, w.nid_c, w.nid_bg) AS summary,
    {nid_tsr: w.nid_tsr, v_tsr_kmh: w.v_tsr_kmh, length_m: w.length_m, offset_m: round(w.offset_m), direction: w.direction,
        last_sent_at: w.last.event_time, last_sent_to: w.nid_engine, tsr_record_id: w.record_id} AS evidence,
    w.nid_c AS nid_c, w.nid_bg AS nid_bg, nid_rbc, format('{} {}', w.nid_tsr, w.direction) AS content
FROM judged
QUALIFY row_number() OVER (PARTITION BY record_id, w.nid_tsr, w.nid_bg ORDER BY failed DESC NULLS LAST, w.offset_m, w.site) = 1
    AND (failed IS NOT TRUE OR event_time <= w.last.event_time + to_hours($repeat_hours)
        OR rank() OVER (PARTITION BY w.record_id, w.nid_tsr, w.ref_offset_m, failed ORDER BY event_time, record_id) = 1)
