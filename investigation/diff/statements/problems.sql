-- Each problem with findings in either period, and how often its place was passed in each.
WITH found AS MATERIALIZED (
    SELECT *, event_time >= $after_start AS later, list_position(['error', 'warning', 'info'], severity) AS grade
    FROM findings
    WHERE event_time >= $before_start AND event_time < $after_end AND (event_time < $before_end OR event_time >= $after_start)
),

problems AS (
    SELECT
        fingerprint, min(rule) AS rule, min(scope) AS scope, min(nid_c) AS nid_c, min(nid_bg) AS nid_bg,
        min(nid_rbc) AS nid_rbc, arg_min(severity, (NOT later, waived, grade)) AS severity,
        arg_min({clause: clause, summary: summary, record_id: record_id, time: event_time, line: line, kilometre: kilometre,
            engine: nid_engine, evidence: evidence},
            (NOT later, waived, grade, event_time, record_id, summary)) AS example,
        count(*) FILTER (NOT later) AS findings_before, count(*) FILTER (later) AS findings_after,
        count(DISTINCT nid_engine) AS trains,
        arg_min(waived, (NOT later, waived)) AS waived,
        count(*) FILTER (NOT later AND grade < 3) > 0 AS grave_before,
        CASE WHEN min(nid_engine) = max(nid_engine) THEN min(nid_engine) END AS only_engine
    FROM found
    GROUP BY fingerprint
),

-- There are far more messages than journeys. So in a minute in which no journey starts, the first stands for all.
exchanged AS (
    SELECT m.nid_engine, m.nid_c, m.nid_rbc, min(m.event_time) AS event_time
    FROM (SELECT *, epoch_us(event_time) // 60000000 AS minute FROM messages) AS m
    LEFT JOIN (SELECT DISTINCT nid_engine, epoch_us(started_at) // 60000000 AS minute FROM journeys) AS j USING (nid_engine, minute)
    WHERE m.nid_rbc IN (SELECT nid_rbc FROM problems WHERE nid_bg IS NULL)
    GROUP BY
        m.nid_engine, m.nid_c, m.nid_rbc, m.minute, if(j.minute IS NULL, NULL, m.event_time),
        m.event_time >= $before_start, m.event_time >= $after_start
),

visits AS (
    SELECT nid_engine, event_time, nid_c, nid_bg, NULL AS nid_rbc FROM route_groups WHERE basis <> 'announced'
    UNION ALL
    SELECT nid_engine, event_time, nid_c, nid_bg, NULL FROM linking WHERE outcome = 'missed'
    UNION ALL
    SELECT nid_engine, started_at, NULL, NULL, NULL FROM journeys
    UNION ALL
    SELECT m.nid_engine, min(m.event_time), m.nid_c, NULL, m.nid_rbc
    FROM exchanged AS m
    ASOF LEFT JOIN journeys AS j ON j.nid_engine = m.nid_engine AND j.started_at <= m.event_time
    GROUP BY m.nid_engine, m.nid_c, m.nid_rbc, j.journey_id, m.event_time >= $before_start, m.event_time >= $after_start
),

exposure AS (
    SELECT
        nid_engine, nid_c, nid_bg, nid_rbc,
        count(*) FILTER (event_time >= $before_start AND event_time < $before_end) AS before,
        count(*) FILTER (event_time >= $after_start AND event_time < $after_end) AS after
    FROM visits
    GROUP BY ALL
),

exposed AS (
    SELECT
        p.fingerprint, coalesce(sum(e.before), 0) AS passages_before, coalesce(sum(e.after), 0) AS passages_after,
        coalesce(sum(e.after) FILTER (e.nid_engine = p.only_engine), 0) AS own_passages_after,
        coalesce(sum(e.before) FILTER (e.nid_engine <> p.only_engine AND p.findings_before > 0), 0)
            + coalesce(sum(e.after) FILTER (e.nid_engine <> p.only_engine AND p.findings_after > 0), 0) AS spared
    FROM problems AS p
    LEFT JOIN exposure AS e
        ON e.nid_c IS NOT DISTINCT FROM if(coalesce(p.nid_bg, p.nid_rbc) IS NULL, NULL, p.nid_c)
        AND e.nid_bg IS NOT DISTINCT FROM p.nid_bg
        AND e.nid_rbc IS NOT DISTINCT FROM if(p.nid_bg IS NULL, p.nid_rbc, NULL)
    GROUP BY p.fingerprint
),

-- A fault of a train shows at one place after another, while other trains pass there unharmed.
faulty_trains AS (
    SELECT rule, only_engine, sum(findings_before) > 0 AS train_had_it
    FROM problems
    JOIN exposed USING (fingerprint)
    WHERE scope <> 'message' AND spared > 0
    GROUP BY rule, only_engine
    HAVING count(DISTINCT (nid_c, nid_bg, nid_rbc)) >= 3
)

SELECT
    p.* EXCLUDE (example), unnest(p.example), e.passages_before::BIGINT AS passages_before,
    e.passages_after::BIGINT AS passages_after, e.own_passages_after::BIGINT AS own_passages_after,
    t.rule IS NOT NULL AND e.spared > 0 AS of_the_train, t.train_had_it,
    p.only_engine IN (SELECT nid_engine FROM exposure WHERE before > 0) AS train_ran_before, b.blamed_engine
FROM problems AS p
JOIN exposed AS e USING (fingerprint)
LEFT JOIN (SELECT fingerprint, nid_engine AS blamed_engine FROM blame) AS b USING (fingerprint)
LEFT JOIN faulty_trains AS t USING (rule, only_engine)
ORDER BY p.rule, p.nid_c, p.nid_bg, p.nid_rbc, p.fingerprint
