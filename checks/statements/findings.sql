-- The fingerprint is public: waivers name it, so what goes into it must not change.
SELECT
    * EXCLUDE (content, nid_loop, journey_id),
    left(md5(json_array(rule, nid_c, nid_bg, nid_rbc, nid_loop, content)::VARCHAR), 16) AS fingerprint,
    journey_id
FROM (
    SELECT
        f.rule,
        coalesce(f.severity, f.rule_severity) AS severity,
        coalesce(f.clause, f.rule_clause) AS clause,
        if(o.record_id IS NULL, f.time, o.time) AS time,
        coalesce(o.event_time, f.event_time, f.time) AS event_time,
        coalesce(o.nid_engine, f.nid_engine) AS nid_engine,
        if(f.placed, f.nid_c, o.nid_c) AS nid_c,
        if(f.placed, f.nid_bg, o.nid_bg) AS nid_bg,
        if(f.placed, f.nid_rbc, o.nid_rbc) AS nid_rbc,
        f.record_id,
        coalesce(f.summary, f.title) AS summary,
        coalesce(f.evidence, '{}') AS evidence,
        if(f.placed, NULL, o.nid_loop) AS nid_loop,
        f.content,
        f.journey_id
    FROM failed_rows AS f
    LEFT JOIN origins AS o ON o.record_id = f.record_id
    ANTI JOIN (SELECT rule, record_id, position FROM failed_rows) AS other
        ON other.record_id = f.record_id AND list_contains(f.yields_to, other.rule)
        AND coalesce(other.position = f.position, other.position IS NULL)
    ANTI JOIN (
        SELECT e.rule, e.record_id
        FROM (SELECT rule, record_id, yields_to, unnest(explained_by) AS cause_id FROM failed_rows) AS e
        JOIN failed_rows AS cause ON cause.record_id = e.cause_id AND list_contains(e.yields_to, cause.rule)
    ) AS explained ON explained.rule = f.rule AND explained.record_id = f.record_id
)
ORDER BY nid_engine, event_time, record_id, rule, summary, evidence
