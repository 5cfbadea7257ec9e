SELECT raised.* REPLACE (journeys.journey_id AS journey_id), scopes.scope
FROM raised
JOIN scopes USING (rule)
ASOF LEFT JOIN journeys ON journeys.nid_engine = raised.nid_engine AND journeys.started_at <= raised.event_time
ORDER BY raised.nid_engine, raised.event_time, rule, record_id, fingerprint
