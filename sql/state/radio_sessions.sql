/*
description = """Each communication session with an RBC, and each attempt at one (SUBSET-026 3.5). A session that outlasts \
its journey, as at the end of a mission, has a further row in the next."""
needs = "radio_traffic"
stored = true

[columns]
session_id = "The record_id of its first message."
source = "Where the first message was recorded: 'jru' or 'rbc'."
nid_c = "Country or region of the RBC."
nid_rbc = "The RBC. NULL if a log does not name it."
sequence = "The first message's place in the engine's order of events."
last_sequence = "The same for the last message."
started_at = "Time of the first message."
established_at = "Time of message 159, or of the first message that needs an established session."
ended_at = "Time of the last message."
setup_s = "Seconds from the initiation to message 159. The radio connection before it leaves no record."
system_version = "The version that the RBC gave in message 32. NULL if that was not recorded."
opened_by = "'train' (message 155) or 'rbc' (38). NULL if the session was already open."
outcome = "'established', 'incompatible' (message 154) or 'unanswered'."
closed_by = "'rbc' if it ordered the end or rejected the train, 'train' for any other message 156. NULL if none was recorded."
start_of_mission = "What followed message 157: 'authorised', 'accepted', 'rejected', 'disconnected' or 'unanswered'. NULL without it."
messages = "Messages in both directions."
lrbg_nid_c = "Country or region of the LRBG at the start."
lrbg_nid_bg = "The LRBG at the start."
*/
WITH steps AS (
    SELECT
        session_id,
        list(DISTINCT nid_message) AS seen,
        min(event_time) FILTER (nid_message = 159) AS reported_at,
        min(sequence) FILTER (terminates) AS ordered_sequence,
        min(sequence) FILTER (nid_message = 150) AS mission_end_sequence
    FROM session_steps
    GROUP BY session_id
)

SELECT
    f.session_id, f.journey_id, f.nid_engine, if(f.from_jru, 'jru', 'rbc') AS source, f.nid_c, f.nid_rbc,
    f.sequence, f.last_sequence, f.event_time AS started_at,
    CASE
        WHEN f.nid_message NOT IN (32, 38, 154, 155) THEN f.event_time
        WHEN 154 NOT IN s.seen THEN coalesce(s.reported_at, f.working_at)
    END AS established_at,
    f.ended_at,
    CASE WHEN f.nid_message IN (38, 155) THEN epoch(s.reported_at - f.event_time) END AS setup_s,
    (f.m_version // 16) || '.' || (f.m_version % 16) AS system_version,
    CASE f.nid_message WHEN 155 THEN 'train' WHEN 38 THEN 'rbc' END AS opened_by,
    CASE WHEN 154 IN s.seen THEN 'incompatible' WHEN established_at IS NULL THEN 'unanswered' ELSE 'established' END AS outcome,
    CASE
        WHEN NOT list_has_any(s.seen, [39, 156]) THEN NULL
        WHEN s.ordered_sequence IS NOT NULL OR 40 IN s.seen THEN 'rbc'
        WHEN s.seen IS NOT NULL THEN 'train'
    END AS closed_by,
    CASE
        WHEN (157 IN s.seen) IS NOT TRUE THEN NULL
        WHEN f.authorised THEN 'authorised'
        WHEN 40 IN s.seen THEN 'rejected'
        WHEN s.ordered_sequence < coalesce(s.mission_end_sequence, s.ordered_sequence + 1) THEN 'disconnected'
        WHEN list_has_any(s.seen, [8, 41, 43]) THEN 'accepted'
        ELSE 'unanswered'
    END AS start_of_mission,
    f.messages, f.lrbg_nid_c, f.lrbg_nid_bg
FROM session_totals AS f
LEFT JOIN steps AS s USING (session_id)
