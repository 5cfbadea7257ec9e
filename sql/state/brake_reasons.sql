/*
description = """What the recording shows that can make an on-board brake, other than its speed: the time in which a \
command may follow, and its words (SUBSET-026 3.14, 4.6.3)."""
needs = "supervised_moments WHERE kind = 'command'"

[columns]
trips = "It explains only a trip (true), only another command (false), or either (NULL)."
mode = "The mode that the train must have been in."
weight = "1 where the on-board itself gave the reason, 2 where the model finds it, 3 where it is only possible, 4 for a hint."
*/
WITH events AS (
    SELECT journey_id, record_id, sequence, event_time FROM axis_events SEMI JOIN (FROM supervised_moments WHERE kind = 'command') USING (journey_id)
),

-- A status message counts when it appears.
statuses AS (
    SELECT
        journey_id, event_time,
        unnest([
            name FOR name IN system_status_message_names
            IF (name IN lag(system_status_message_names) OVER (PARTITION BY journey_id ORDER BY sequence)) IS NOT TRUE
        ]) AS name
    FROM events
    JOIN jru_23 USING (record_id)
),

meanings (name, cause, trips, weight, clause, summary) AS (
    VALUES
        ('emergency stop', 'emergency stop', NULL, 2, '3.10', 'The driver was shown an emergency stop'),
        ('balise read error', 'linking', NULL, 2.3, '3.16.2', 'The driver was shown a balise read error'),
        ('communication error', 'radio contact', NULL, 2, '3.16.3.4', 'The driver was shown a communication error'),
        ('runaway movement', 'roll-away', false, 1, '3.14.2 to 3.14.4', 'The driver was shown a runaway movement'),
        ('unauthorized passing of EOA or LOA', 'end of authority', true, 3, '4.6.3 [12], [16], [18], [43]', 'The driver was shown that the end of authority had been passed'),
        ('no MA received at level transition', 'no authority', true, 1, '4.6.3 [39]', 'The train had no MA at a level transition'),
        ('SR distance exceeded', 'SR distance', true, 1, '4.6.3 [42]', 'The train ran beyond its distance in SR'),
        ('SH stop order', 'stop order', true, 1, '4.6.3 [49], [52]', 'A balise group stopped the train in SH'),
        ('SR stop order', 'stop order', true, 1, '4.6.3 [36], [54]', 'A balise group stopped the train in SR'),
        ('trackside not compatible', 'system version', true, 1, '4.6.3 [65]', 'The trackside has a system version that the train does not support'),
        ('no track description', 'no track description', true, 1, '4.6.3 [69]', 'The train was in rear of its speed or gradient profile'),
        ('train data changed', 'train data change', false, 1, '3.14.1.7.2', 'The train data changed while the train was running'),
        ('RV distance exceeded', 'reversing distance', false, 1, '3.14.1.7.1', 'The train ran beyond its distance in RV'),
        ('PT distance exceeded', 'reversing distance', false, 1, '3.14.1.7.4', 'The train backed beyond its distance in PT')
),

actions AS (
    SELECT journey_id, event_time, m_driveractions_name AS action FROM events JOIN jru_11 USING (record_id)
),

-- 5.7.3.7, 5.9.2.4, 5.10.4 and 5.19.2.4: the service brake follows 5 s after a change that was not acknowledged.
changes AS (
    SELECT journey_id, started_at, 'mode ' || mode AS what, ['acknowledge ' || mode, 'select ' || mode] AS answers
    FROM mode_intervals
    WHERE mode IN ('OS', 'LS', 'SH') AND previous_mode NOT IN ('SB', 'PT', 'PS')
    UNION ALL
    SELECT journey_id, started_at, 'level ' || level, ['acknowledge level ' || level, 'select level ' || level]
    FROM level_intervals
    WHERE mode NOT IN ('SB', 'SL', 'NL') AND (level IN ('0', 'NTC') OR previous_level = 'NTC') AND previous_level IS NOT NULL
),

texts AS (
    SELECT p.journey_id, p.event_time
    FROM received_packets AS p
    SEMI JOIN (
        SELECT message_id, position FROM packet_72 WHERE q_textconfirm >= 2
        UNION ALL SELECT message_id, position FROM packet_73 WHERE q_textconfirm >= 2
        UNION ALL SELECT message_id, position FROM packet_74 WHERE q_textconfirm >= 2
        UNION ALL SELECT message_id, position FROM packet_76 WHERE q_textconfirm >= 2
    ) USING (message_id, position)
    WHERE p.accepted
),

lists AS (
    SELECT p.journey_id, p.sequence, l.mode, coalesce([e.nid_bg FOR e IN l.groups], []) AS groups
    FROM received_packets AS p
    JOIN (
        SELECT message_id, position, 'SR' AS mode, groups FROM packet_63
        UNION ALL SELECT message_id, position, 'SH', groups FROM packet_49
    ) AS l USING (message_id, position)
    WHERE p.accepted
),

-- These lead to a command at once. Its record may be written just before theirs, and a trip may show 5 s late.
instants AS (
    SELECT journey_id, event_time, cause, trips, weight, clause, summary, NULL AS mode FROM statuses JOIN meanings USING (name)
    UNION ALL
    SELECT
        journey_id, event_time, 'emergency stop', CASE WHEN subject LIKE 'un%' THEN true END, 1,
        if(subject LIKE 'un%', '3.10.2.3, 4.6.3 [20]', '3.10.2.2'), format('The RBC ordered {} {}', subject, number), NULL
    FROM information
    WHERE subject IN ('unconditional emergency stop', 'conditional emergency stop') AND outcome <> 'rejected'
    UNION ALL
    SELECT
        e.journey_id, e.event_time, CASE WHEN radio THEN 'radio contact' WHEN m_error = 2 OR (m_error = 1 AND l.reaction IS NULL) THEN 'balise message' ELSE 'linking' END,
        NULL, 1,
        CASE WHEN radio THEN '3.16.3.4' WHEN m_error = 0 THEN '3.16.2.3' WHEN m_error = 1 THEN '3.16.2.4' WHEN m_error = 2 THEN '3.16.2.5' ELSE '3.16.2.7' END,
        concat('The on-board recorded an error', ' at group ' || e.nid_c || '/' || e.nid_bg, ': ', lower(error)), NULL
    FROM reported_errors AS e
    ASOF LEFT JOIN (FROM linking SEMI JOIN reported_errors USING (journey_id)) AS l
        ON l.journey_id = e.journey_id AND l.nid_c = e.nid_c AND l.nid_bg = e.nid_bg AND l.event_time <= e.event_time
    WHERE source = 'jru' AND if(radio, m_error = 5, m_error = 2 OR error LIKE 'Double%' OR (m_error < 2 AND l.reaction IS DISTINCT FROM 'none'))
    UNION ALL
    SELECT
        journey_id, event_time, if(reaction IS NULL, 'balise message', 'linking'), wrong_way OR reaction IS NOT DISTINCT FROM 'trip', 1.9,
        clause[12:], format('The message of group {}/{} was rejected: {}', nid_c, nid_bg, reason), NULL
    FROM faulty_groups
    WHERE wrong_way OR reaction IS DISTINCT FROM 'none'
    UNION ALL
    SELECT
        p.journey_id, p.event_time, 'stop order', true, 2.2, if(l.mode = 'SR', '4.6.3 [36]', '4.6.3 [52]'),
        format('Group {}/{} was not among those that the train might pass in {}', p.nid_c, p.nid_bg, l.mode), l.mode
    FROM balise_passages AS p
    ASOF JOIN lists AS l ON l.journey_id = p.journey_id AND l.sequence < p.sequence
    WHERE p.mode IN (l.mode, 'TR') AND p.nid_bg NOT IN l.groups
    UNION ALL
    SELECT
        p.journey_id, p.event_time, if(o.mode IS NULL, 'end of authority', 'stop order'), true, 2, o.clause,
        format('Group {}/{} ordered {}', p.nid_c, p.nid_bg, o.what), o.mode
    FROM received_packets AS p
    JOIN (
        SELECT message_id, position, NULL AS mode, '4.6.3 [18]' AS clause, 'a trip: its signal showed stop' AS what FROM packet_12 WHERE v_main = 0
        UNION ALL SELECT message_id, position, 'SR', '4.6.3 [54]', 'trains in SR to stop' FROM packet_137 WHERE q_srstop = 0
        UNION ALL SELECT message_id, position, 'SH', '4.6.3 [49]', 'trains in SH to stop' FROM packet_132 WHERE q_aspect = 0
    ) AS o USING (message_id, position)
    WHERE p.applies IS NOT FALSE AND NOT p.infill
    UNION ALL
    SELECT
        p.journey_id, p.event_time, 'system version', true, 3, '4.6.3 [65]',
        format('Group {}/{} has system version {}, and the train operated {}', p.nid_c, p.nid_bg, p.system_version, coalesce(v.system_version, '1')), NULL
    FROM (FROM balise_passages WHERE system_version >= '2') AS p
    JOIN version_intervals AS v ON v.journey_id = p.journey_id AND p.event_time BETWEEN v.started_at AND v.ended_at
    WHERE p.system_version >= (coalesce(v.x, 1) + 1)::VARCHAR AND (p.system_version >= '3' OR v.x IS NULL)
    UNION ALL
    SELECT journey_id, started_at, 'no authority', true, 3, '4.6.3 [39]', format('The train changed to level {} with no MA', level), NULL
    FROM level_intervals AS l
    WHERE level IN ('1', '2', '3') AND previous_level IS NOT NULL AND mode IN ('TR', 'UN', 'SN') AND NOT EXISTS (
        FROM movement_authorities AS a WHERE a.journey_id = l.journey_id AND a.event_time BETWEEN l.started_at - INTERVAL 5 SECOND AND l.started_at
    )
),

reasons AS (
    SELECT * EXCLUDE (event_time), event_time - INTERVAL 2 SECOND AS from_time, event_time + INTERVAL 6 SECOND AS until_time FROM instants
    UNION ALL BY NAME
    SELECT
        g.journey_id, 'radio contact' AS cause, v.m_nvcontact = 0 AS trips, 2 AS weight, '3.16.3.4' AS clause,
        format('No message had come from the RBC for T_NVCONTACT, which was {} s', g.t_nvcontact_s) AS summary,
        g.started_at + to_seconds(g.t_nvcontact_s - 3) AS from_time, g.ended_at + INTERVAL 2 SECOND AS until_time
    FROM radio_gaps AS g
    ASOF JOIN national_values AS v ON v.journey_id = g.journey_id AND v.started_at <= g.ended_at
    WHERE v.m_nvcontact < 2 AND g.t_nvcontact_s IS NOT NULL
    UNION ALL BY NAME
    SELECT
        journey_id, 'missing acknowledgement' AS cause, false AS trips, 2 AS weight, '3.14.1, 5.7, 5.9, 5.10.4, 5.19' AS clause,
        format('The driver had not acknowledged {} within 5 s', what) AS summary,
        started_at AS from_time, started_at + INTERVAL 8 SECOND AS until_time
    FROM changes AS c
    WHERE NOT EXISTS (
        FROM actions AS a
        WHERE a.journey_id = c.journey_id AND a.action IN c.answers
            AND a.event_time BETWEEN c.started_at - INTERVAL 3 MINUTE AND c.started_at + INTERVAL 4500 MILLISECOND
    )
    UNION ALL BY NAME
    SELECT
        t.journey_id, 'missing acknowledgement' AS cause, false AS trips, 3 AS weight, '3.14.1.7.5' AS clause,
        'The driver had not acknowledged a text message that calls for the brake' AS summary,
        t.event_time AS from_time, least(a.event_time, t.event_time + INTERVAL 10 MINUTE) AS until_time
    FROM texts AS t
    ASOF LEFT JOIN (FROM actions WHERE action LIKE 'acknowledge % text') AS a ON a.journey_id = t.journey_id AND a.event_time > t.event_time
    UNION ALL BY NAME
    SELECT
        journey_id, 'unknown' AS cause, false AS trips, 4 AS weight,
        'The driver had to acknowledge its release, as after a roll-away or a change of train data, but no such cause is recorded' AS summary,
        event_time - INTERVAL 3 MINUTE AS from_time, event_time AS until_time
    FROM actions
    WHERE action = 'acknowledge brake release'
)

FROM reasons SEMI JOIN (FROM supervised_moments WHERE kind = 'command') USING (journey_id)
