SELECT *, count(*) OVER () AS total
FROM radio_sessions
WHERE nid_c = $nid_c AND nid_rbc = $nid_rbc AND started_at >= $since AND started_at < $until
    AND (outcome <> 'established' OR start_of_mission IN ('rejected', 'unanswered'))
ORDER BY started_at DESC, session_id
LIMIT $most
