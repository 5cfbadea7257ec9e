/*
description = "Each of passed_borders, with the session that the train had with the accepting RBC (026 3.15.1)."
needs = "passed_borders"

[columns]
established_at = "When that was established; NULL if not by 5 minutes after the train was free to call."
*/
-- A session with no recorded end is kept for 5 minutes without a connection (026 3.5.4.2.1).
SELECT b.*, min(s.established_at) AS established_at
FROM passed_borders AS b
LEFT JOIN radio_sessions AS s
    ON s.journey_id = b.journey_id AND s.nid_c = b.to_nid_c AND s.nid_rbc = b.to_nid_rbc
    AND s.established_at <= coalesce(b.free_at + INTERVAL 5 MINUTE, 'infinity')
    AND s.ended_at + to_seconds(if(s.closed_by IS NULL, 300, 0)) >= b.event_time
GROUP BY ALL
