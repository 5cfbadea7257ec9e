-- Which train met which problem, at any time.
SELECT
    nid_engine, fingerprint, count(*) AS occurrences, min(dated) AS first_seen, max(dated) AS last_seen,
    unnest(arg_max(
        {example_engine: nid_engine, example_time: event_time, summary: summary}, (dated IS NOT NULL, event_time, record_id)
    ))
FROM (SELECT *, if(event_time >= $dated_since AND event_time < $dated_until, event_time, NULL) AS dated FROM findings)
WHERE NOT waived AND nid_engine IS NOT NULL AND ($engine::INTEGER IS NULL OR nid_engine = $engine)
GROUP BY nid_engine, fingerprint
