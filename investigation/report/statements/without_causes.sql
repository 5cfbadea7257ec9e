-- Journeys that an earlier release stored have brake commands on the move, but no causes.
SELECT count(*) AS commands
FROM (SELECT record_id FROM jru_3 WHERE m_brake_command_state = 1 UNION ALL SELECT record_id FROM jru_4 WHERE m_brake_command_state = 1)
JOIN records AS r USING (record_id)
ASOF JOIN journeys AS j ON j.nid_engine = r.nid_engine AND j.started_at <= r.event_time
WHERE r.speed_kmh > 0 AND j.journey_id NOT IN (SELECT journey_id FROM brake_interventions)
