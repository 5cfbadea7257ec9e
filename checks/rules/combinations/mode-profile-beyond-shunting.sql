/*
id = "mode-profile-beyond-shunting"
title = "A mode profile goes on beyond an SH area"
severity = "error"
clause = "SUBSET-040 (4.0.0) 4.2.4.6.3"
versions = "2.2-"
scope = "message"
needs = "packet_80"
explanation = "No area of a mode profile may lie beyond the entry to an SH area, as the mode changes would conflict."
action = "End the mode profile with the SH area."
yields_to = ["mode-profile-overlap"]
*/
SELECT
    p.message_id AS record_id,
    p.position,
    list_position([area.m_mamode FOR area IN d.profiles], 1) AS shunting,
    CASE WHEN p.sound THEN coalesce(shunting < len(d.profiles), false) END AS failed,
    format('Area {} of {} in the mode profile is SH, and must be the last', shunting, len(d.profiles)) AS summary,
    {packet: packet_at(p), modes: [area.m_mamode_name FOR area IN d.profiles]} AS evidence
FROM trackside_packets AS p
JOIN packet_80 AS d USING (message_id, position)
WHERE list_contains($versions, p.language)
