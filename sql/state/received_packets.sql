/*
description = """Each packet of received_messages, with the place on the journey's axis that its distances count from. \
Authorities, linking and profiles for the other direction are left out."""

[columns]
applies = "Q_DIR agrees with the running direction (026 3.6.3.1). NULL if that is unknown."
accepted = "It may apply, and mode and level let the on-board take track description from this sender (026 4.8)."
ref_nid_bg = "The reference group: the sender, the radio message's LRBG, or for infill the group in packet 136."
ref_direction = "The direction of the reference group in which the distances run."
shift_m = "D_REF, positive in that direction."
origin_m = "The reference group's location plus shift_m. NULL if unknown, or if the packet does not apply."
basis_m = "The group passed that origin_m is reckoned from. Places with one basis differ by no odometry error."
cleared_sequence = "The next of track_resets."
*/
WITH directed AS NOT MATERIALIZED (
    SELECT
        m.*, p.position, p.nid_packet, p.q_dir,
        CASE WHEN p.q_dir = 2 THEN true ELSE p.q_dir = m.running_direction END AS applies
    FROM received_messages AS m
    JOIN packets AS p USING (message_id)
    WHERE p.q_dir IS NOT NULL AND p.nid_packet NOT IN (44, 136, 145, 254)
        AND (applies IS NOT FALSE OR p.nid_packet NOT IN (5, 12, 15, 21, 27))
),

level_orders AS (
    SELECT journey_id, leg, level, min(event_time) AS event_time
    FROM directed
    WHERE nid_packet IN (41, 46) AND applies
    GROUP BY ALL
),

radio_supervised AS (
    SELECT journey_id FROM received_messages WHERE nid_message IN (3, 33)
),

placed AS (
    SELECT
        i.message_id IS NOT NULL AS infill,
        d.* REPLACE (
            -- A loop has no passage to give a direction: its data applies if its group lies on the train's way.
            coalesce(d.applies, CASE WHEN d.medium = 'loop' AND i.location_m IS NOT NULL THEN true END) AS applies,
            CASE WHEN i.message_id IS NOT NULL THEN i.nid_c ELSE d.ref_nid_c END::SMALLINT AS ref_nid_c,
            CASE WHEN i.message_id IS NOT NULL THEN i.nid_bg ELSE d.ref_nid_bg END::SMALLINT AS ref_nid_bg,
            CASE WHEN i.message_id IS NOT NULL THEN i.location_m ELSE d.ref_location_m END AS ref_location_m
        ),
        CASE WHEN i.message_id IS NOT NULL THEN i.direction WHEN d.q_dir < 2 THEN d.q_dir ELSE d.running_direction END::TINYINT
            AS ref_direction,
        CASE WHEN i.message_id IS NOT NULL THEN i.basis_m ELSE d.ref_location_m END AS basis_m,
        -- Level 1 data is not for a train that an RBC or a national system leads, unless a change of level was announced.
        d.sender <> 'rbc' AND d.nid_packet IN (5, 12, 16, 21, 27, 39, 40, 51, 52, 68, 69, 70, 71, 80, 206, 239)
            AND (d.mode IN ('UN', 'SN') OR (d.level IN ('2', '3') AND d.journey_id IN (SELECT journey_id FROM radio_supervised)))
            AND NOT coalesce(o.event_time <= d.event_time + INTERVAL 2 SECOND, false) AS wrong_level
    FROM directed AS d
    LEFT JOIN infill_origins AS i
        ON i.message_id = d.message_id AND d.position > i.position AND d.position < i.until_position
        AND i.q_dir = coalesce(nullif(d.q_dir, 2), d.running_direction, i.default_q_dir)
    LEFT JOIN level_orders AS o ON o.journey_id = d.journey_id AND o.leg = d.leg AND o.level = d.level
)

SELECT
    * EXCLUDE (wrong_level, d_ref_m),
    applies IS NOT FALSE AND wrong_level IS NOT TRUE
        AND coalesce(mode NOT IN ('SL', 'NL', 'SH', 'PS', 'IS', 'SF', 'RV', 'TR'), true) AS accepted,
    CASE WHEN d_ref_m = 0 THEN 0 WHEN ref_direction = 1 THEN d_ref_m WHEN ref_direction = 0 THEN -d_ref_m END AS shift_m,
    CASE WHEN applies THEN ref_location_m + shift_m END AS origin_m
FROM placed
