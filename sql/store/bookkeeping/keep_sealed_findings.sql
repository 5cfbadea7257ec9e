-- A sealed finding stays while its rule is in force and its record is stored. One that is raised again needs no seal.
DELETE FROM raw.sealed_findings AS sealed USING raised WHERE raised.rule = sealed.rule AND raised.record_id = sealed.record_id;

INSERT INTO raised
WITH kept AS (
    SELECT withdrawn.* REPLACE (coalesce(in_force.severity::VARCHAR, withdrawn.severity) AS severity)
    FROM withdrawn
    JOIN in_force USING (rule)
    SEMI JOIN raw.sealed_findings USING (rule, record_id)
    SEMI JOIN records USING (record_id)
)
SELECT kept.* REPLACE (journeys.journey_id AS journey_id)
FROM kept
ASOF LEFT JOIN journeys ON journeys.nid_engine = kept.nid_engine AND journeys.started_at <= kept.event_time;
