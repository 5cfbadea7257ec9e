/*
id = "infill-packet-not-permitted"
title = "A packet is sent as infill that may not be"
severity = "error"
clause = "SUBSET-040 4.2.4.5.1, 6.2.1.1.1"
scope = "message"
needs = "trackside_packets WHERE nid_packet = 136"
explanation = """Infill is what follows packet 136, in its direction, to the end of the same telegram or message. It is \
limited to the MA, linking and track description, by a list that depends on the version. From 2.2, by issue 4.0.0 of \
SUBSET-040, packet 66 is off the list and packet 44 must not be for an STM."""
action = "Put the packet before packet 136."

[limits]
version_1 = [5, 12, 21, 27, 39, 41, 44, 49, 51, 65, 66, 67, 68, 70, 71, 80, 138, 139, 206, 207, 239]
version_2 = [5, 12, 21, 27, 39, 40, 41, 44, 49, 51, 52, 65, 66, 67, 68, 69, 70, 71, 80, 88, 133, 138, 139]
from_version_2_2 = [5, 12, 21, 27, 39, 40, 41, 44, 49, 51, 52, 65, 67, 68, 69, 70, 71, 80, 88, 133, 138, 139]
*/
WITH infill AS (
    SELECT
        p.*,
        list_contains(
            CASE WHEN p.language < 32 THEN $version_1 WHEN p.language < 34 THEN $version_2 ELSE $from_version_2_2 END,
            p.nid_packet
        ) AS listed,
        coalesce(p.language >= 34 AND d.nid_xuser = 102, false) AS for_stm
    FROM trackside_packets AS p
    LEFT JOIN packet_44 AS d USING (message_id, position)
    WHERE p.infill
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound AND (p.known OR NOT p.newer) THEN NOT p.listed OR p.for_stm END AS failed,
    format(
        'Packet {}{} follows packet 136, but is not permitted as infill in version {}',
        p.nid_packet, if(p.for_stm, ' with NID_XUSER = 102', ''), version_text(p.language)
    ) AS summary,
    {packet: packet_at(p), version: version_text(p.language)} AS evidence,
    if(p.language < 32, 'SUBSET-040 6.2.1.1.1', 'SUBSET-040 4.2.4.5.1') AS clause,
    p.nid_packet AS content
FROM infill AS p
