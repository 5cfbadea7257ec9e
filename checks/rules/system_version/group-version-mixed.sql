/*
id = "group-version-mixed"
title = "The telegrams of a balise group differ in major version"
severity = "warning"
clause = "SUBSET-026 3.17"
scope = "message"
explanation = """A train that supports only the lower X cannot read the whole group, and one that supports both may \
change the version it operates. Telegrams that differ only in Y, such as 1.0 and 1.1, are in order."""
action = "Give all balises of the group the same X."
*/
WITH versions AS (
    SELECT
        passage_id,
        count(DISTINCT m_version // 16) > 1 AS mixed,
        list({n_pig: n_pig, version: version_text(m_version)} ORDER BY n_pig, ordinal) AS telegrams
    FROM group_telegrams
    GROUP BY passage_id
)

SELECT
    g.last_message_id AS record_id,
    CASE WHEN v.mixed OR g.balises_read >= g.balises THEN v.mixed END AS failed,
    'The balises have the system versions ' || array_to_string([t.version FOR t IN v.telegrams], ', ') AS summary,
    {telegrams: v.telegrams} AS evidence
FROM group_messages AS g
JOIN versions AS v USING (passage_id)
WHERE g.balises > 1 OR g.balises_read > 1
