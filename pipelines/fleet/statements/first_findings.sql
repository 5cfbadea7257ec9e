-- For each witness, the journeys that were first found without one of its TSRs.
SELECT (evidence->>'tsr_record_id')::BIGINT AS tsr_record_id, arg_min(journey_id, (event_time, record_id)) AS journey_id
FROM findings
WHERE rule = $rule
GROUP BY evidence
