/*
id = "operated-version-mismatch"
title = "The train operates another version than its RBC"
severity = "warning"
clause = "SUBSET-026 3.17.2.8"
scope = "journey"
needs = "radio_sessions"
explanation = """In level 2 or 3 the version of the supervising RBC takes precedence, yet the JRU's headers give another \
X than message 32 did. During a handover the X of either RBC is right. It takes a JRU of baseline 3 or later, and the \
session's message 32."""
action = "Compare the headers with the session. If both were recorded faithfully, report it to the on-board's supplier."

[limits]
grace_s = 5
*/
-- A session with no recorded end is kept for 5 minutes without a connection (3.5.4.2.1).
WITH sessions AS (
    SELECT
        * REPLACE (coalesce(established_at, started_at) AS established_at), TRY_CAST(left(system_version, 1) AS TINYINT) AS x,
        ended_at + to_seconds(if(closed_by IS NULL, 300, 0)) AS open_until
    FROM radio_sessions
    -- For the train, message 32 establishes the session (3.5.3.7), also where its own messages were not recorded.
    WHERE outcome = 'established' OR (outcome = 'unanswered' AND opened_by IS NULL AND source = 'jru')
),

spans AS (
    SELECT
        s.session_id, s.journey_id, s.nid_c, s.nid_rbc, s.system_version, s.x, v.x AS operated_x,
        v.system_version AS operated_version, v.record_id AS version_record_id,
        greatest(s.established_at, l.started_at, v.started_at) AS from_at, least(s.open_until, l.ended_at, v.ended_at) AS until_at,
        CASE
            WHEN v.sequence > greatest(s.sequence, l.sequence) THEN v.record_id
            WHEN l.sequence > s.sequence THEN l.record_id
            ELSE s.session_id
        END AS record_id
    FROM sessions AS s
    JOIN level_intervals AS l
        ON l.journey_id = s.journey_id AND l.level IN ('2', '3') AND l.started_at <= s.open_until AND l.ended_at >= s.established_at
    LEFT JOIN version_intervals AS v
        ON v.journey_id = s.journey_id AND v.started_at <= least(s.open_until, l.ended_at)
        AND v.ended_at >= greatest(s.established_at, l.started_at)
    WHERE until_at > from_at + to_seconds($grace_s)
),

excused AS (
    SELECT DISTINCT p.session_id, p.record_id
    FROM spans AS p
    JOIN sessions AS o ON o.journey_id = p.journey_id AND o.session_id <> p.session_id
    WHERE p.x <> p.operated_x AND coalesce(o.x = p.operated_x, true)
        AND o.started_at <= p.until_at AND o.open_until + to_seconds($grace_s) >= p.until_at
)

SELECT
    p.record_id, p.x <> p.operated_x AND e.session_id IS NULL AS failed,
    format('The train operated version {} in a session of version {}', operated_version, system_version) AS summary,
    {
        operated_version: operated_version, session_version: system_version, session_id: p.session_id,
        header_record_id: version_record_id, seconds: epoch(until_at - from_at)
    } AS evidence,
    operated_version AS content, nid_c, nid_rbc
FROM spans AS p
LEFT JOIN excused AS e USING (session_id, record_id)
