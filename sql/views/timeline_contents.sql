/*
description = "The part of `timeline` that words what single records and packets hold. Query `timeline` instead."
[columns]
step = "Orders the events of one record"
kind = "As in `timeline`"
weight = "As in `timeline`"
event = "As in `timeline`"
*/
WITH commands AS (
    SELECT record_id, 'emergency brake' AS what, m_brake_command_state = 1 AS commanded FROM jru_3
    UNION ALL SELECT record_id, 'service brake', m_brake_command_state = 1 FROM jru_4
    UNION ALL SELECT record_id, 'traction cut-off', m_tco_command_state = 1 FROM jru_43
),

juridical (record_id, kind, weight, event) AS (
    SELECT
        record_id, 'brake', if(commanded, 'notable', 'ordinary'),
        what || if(commanded, ' commanded', ' command withdrawn')
    FROM commands
    UNION ALL
    SELECT record_id, 'train', 'ordinary', concat('train data', ', ' || l_train_m || ' m long', ', ' || v_maxtrain_kmh || ' km/h')
    FROM jru_2
    UNION ALL
    SELECT record_id, 'driver', 'ordinary', 'driver: ' || coalesce(m_driveractions_name, 'action ' || m_driveractions)
    FROM jru_11
    UNION ALL
    SELECT
        record_id, 'error', 'notable',
        concat('balise group error', ' at ' || nid_c || '/' || nullif(nid_errorbg, 16383), ': ' || lower(m_error_name))
    FROM jru_12
    UNION ALL
    SELECT record_id, 'error', 'notable', concat('radio error', ' with RBC ' || nid_c || '/' || nid_rbc, ': ' || lower(m_error_name))
    FROM jru_13
    UNION ALL
    SELECT record_id, 'text', 'ordinary', 'text shown: ' || coalesce(q_text_name, 'fixed text ' || q_text) FROM jru_16
    UNION ALL
    SELECT record_id, 'text', 'ordinary', concat('text shown: "', x_text, '"') FROM jru_18
    UNION ALL
    SELECT record_id, 'text', 'routine', concat('text removed: "', x_text, '"') FROM jru_19
    UNION ALL
    SELECT
        record_id, 'text', if(len(system_status_message_names) > 0, 'ordinary', 'routine'),
        'status shown: ' || coalesce(nullif(array_to_string(system_status_message_names, ', '), ''), 'none')
    FROM jru_23
    UNION ALL
    SELECT record_id, 'train', 'ordinary', concat_ws(', ', 'cab A ' || m_cab_a_status_name, 'cab B ' || m_cab_b_status_name)
    FROM jru_38
    UNION ALL
    SELECT record_id, 'train', 'ordinary', concat('direction controller: ', m_direction_controller_name) FROM jru_39
    UNION ALL
    SELECT record_id, 'driver', 'ordinary', concat('driver: train running number ', nid_operational_digits) FROM jru_49
),

-- These have a row of their own in `timeline` too, which says where they came from.
packets_in_words (record_id, position, q_dir, kind, weight, event) AS (
    SELECT
        message_id, position, q_dir, 'level', 'ordinary',
        concat('order to change to ', replace(levels[1].m_leveltr_name, 'Level', 'level'),
            coalesce(format(' in {:,} m', d_leveltr_m::BIGINT), ' now'))
    FROM packet_41
    UNION ALL
    SELECT message_id, position, q_dir, 'session', 'ordinary',
        concat('order to ', if(q_rbc = 1, 'establish', 'terminate'), ' a session with RBC ', nid_c, '/', nid_rbc)
    FROM packet_42
    UNION ALL
    SELECT message_id, position, q_dir, 'session', 'ordinary', concat('order to register with the radio network ', nid_mn_digits)
    FROM packet_45
    UNION ALL
    SELECT
        message_id, position, q_dir, 'session', 'ordinary',
        concat('order to hand over to RBC ', nid_c, '/', nid_rbc, format(' in {:,} m', d_rbctr_m::BIGINT))
    FROM packet_131
    UNION ALL
    SELECT message_id, position, q_dir, 'text', 'ordinary', concat('text from the track: "', x_text, '"') FROM packet_72
    UNION ALL
    SELECT message_id, position, q_dir, 'text', 'ordinary', concat('text from the track: "', x_text, '"') FROM packet_73
    UNION ALL
    SELECT message_id, position, NULL, 'error', 'notable', concat('error reported to the RBC: ', lower(m_error_name))
    FROM train_packet_4
)

SELECT record_id, 0 AS step, kind, weight, event FROM juridical
UNION ALL
SELECT
    record_id, 1 + position, kind, weight,
    concat(event, CASE q_dir WHEN 0 THEN ' (for the reverse direction)' WHEN 1 THEN ' (for the nominal direction)' END)
FROM packets_in_words
