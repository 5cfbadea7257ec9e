-- Against the recorders whose own clocks were set.
SELECT
    count(*) AS journeys, median(offset_s) AS usual_s, min(offset_s) AS least_s, max(offset_s) AS most_s,
    median(delay_s) AS delay_s
FROM clock_offsets
WHERE nid_c = $nid_c AND nid_rbc = $nid_rbc AND offset_s IS NOT NULL
    AND started_at >= greatest($since, $dated_since) AND started_at < least($until, $dated_until)
