/*
description = """Each revocation of a temporary speed restriction (packet 66), in any direction and mode. One that the \
RBC logged and the train never got is listed too: it still shows that the restriction was lifted on purpose."""
needs = "packet_66"
stored = true

[columns]
record_id = "The record of its message."
event_time = "When it was received, or sent if it never arrived."
nid_c = "Country or region of the sender."
nid_bg = "The sending balise group."
nid_rbc = "The sending RBC or infill unit."
nid_tsr = "The restriction revoked."
applied = "The train got it and took it."
*/
WITH sent AS (
    SELECT
        r.journey_id, r.nid_engine, r.record_id, r.sequence, r.event_time, m.nid_c, m.nid_bg, m.nid_rbc,
        t.nid_tsr, coalesce(p.applies AND p.accepted, false) AS applied, p.message_id IS NOT NULL AS received,
        CASE WHEN m.medium = 'radio' THEN m.payload END AS radio_payload
    FROM packet_66 AS t
    JOIN messages AS m USING (message_id)
    JOIN journey_records AS r ON r.record_id = t.message_id
    LEFT JOIN received_packets AS p ON p.message_id = t.message_id AND p.position = t.position
)

SELECT * EXCLUDE (received, radio_payload) FROM sent WHERE received
UNION ALL
SELECT * EXCLUDE (received, radio_payload)
FROM (FROM sent WHERE NOT received AND radio_payload IS NOT NULL)
ANTI JOIN (FROM sent WHERE received AND radio_payload IS NOT NULL) USING (journey_id, radio_payload)
