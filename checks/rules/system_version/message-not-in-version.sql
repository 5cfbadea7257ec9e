/*
id = "message-not-in-version"
title = "A radio message does not exist in the session's system version"
severity = "error"
clause = "SUBSET-026 6.5, 8.4.4.1.1"
scope = "message"
explanation = """The receiver takes an unknown NID_MESSAGE as invalid. Where the session's version is a guess, only a \
number that no version has is raised. Under a Y higher than any known, unknown messages are not judged."""
action = "Check the version that the RBC announces in message 32 against the messages that both sides use."
yields_to = ["non-infill-packet-from-infill-device"]
*/
SELECT
    m.message_id AS record_id,
    CASE WHEN l.nid_message IS NOT NULL THEN false WHEN NOT m.newer AND m.nid_message IS NOT NULL THEN true END AS failed,
    CASE
        WHEN a.title IS NULL THEN format('Message {} exists in no system version', m.nid_message)
        ELSE format('Message {} ({}) does not exist in version {}', m.nid_message, a.title, version_text(m.language))
    END AS summary,
    {nid_message: m.nid_message, version: version_text(m.language), bit_offset: 0} AS evidence,
    m.nid_message AS content
FROM distinct_messages AS m
LEFT JOIN language_messages AS l ON l.language = m.judged_as AND l.nid_message = m.nid_message
LEFT JOIN language_messages AS a ON a.language = 0 AND a.nid_message = m.nid_message
WHERE m.device IN ('rbc', 'riu')
