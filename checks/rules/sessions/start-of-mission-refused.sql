/*
id = "start-of-mission-refused"
title = "The start of mission was refused again and again"
severity = "warning"
clause = "G76 4.6, 5.6"
scope = "journey"
needs = "radio_sessions"
explanation = """In several sessions in a row, the RBC answered message 157 by rejecting the train, by ordering it to \
disconnect, or not at all, though the position was not valid and so needed an answer. \
One rejection is ordinary: it clears the train's position, and the next attempt succeeds. \
A train that is only disconnected keeps the position that the RBC does not know, and never gets in."""
action = "Check that the train calls the RBC of the place where it stands, and how that RBC treats a position it does not know."

[limits]
attempts = 3
*/
-- With a valid position the train goes on without an answer (026 5.4.3.2, D32 and A33).
WITH valid AS (
    SELECT s.session_id FROM session_steps AS s JOIN radio_157 AS r ON r.message_id = s.record_id WHERE r.q_status = 1
),

starts AS (
    SELECT
        *,
        CASE
            WHEN start_of_mission <> 'unanswered' THEN start_of_mission IN ('rejected', 'disconnected')
            WHEN lead(session_id) OVER journey IS NOT NULL THEN session_id NOT IN (SELECT session_id FROM valid)
        END AS refused
    FROM radio_sessions
    WHERE start_of_mission IS NOT NULL
    WINDOW journey AS (PARTITION BY journey_id ORDER BY sequence)
),

-- A run of refusals ends with the start that succeeds.
runs AS (
    SELECT
        *,
        count(*) FILTER (NOT refused)
            OVER (PARTITION BY journey_id ORDER BY sequence ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS run
    FROM starts
)

SELECT
    arg_min(session_id, sequence) AS record_id,
    CASE WHEN count(*) FILTER (refused) >= $attempts THEN true WHEN count(refused) = count(*) THEN false END AS failed,
    format('The start of mission was refused {} times in a row', count(*) FILTER (refused)) AS summary,
    {
        outcomes: list(start_of_mission ORDER BY sequence), session_ids: list(session_id ORDER BY sequence),
        lrbg_nid_c: arg_min(lrbg_nid_c, sequence), lrbg_nid_bg: arg_min(lrbg_nid_bg, sequence)
    } AS evidence
FROM runs
GROUP BY journey_id, run
