/*
id = "mode-profile-overlap"
title = "The areas of a mode profile overlap"
severity = "error"
clause = "SUBSET-040 4.2.4.6.1"
scope = "message"
needs = "packet_80"
explanation = """Each D_MAMODE counts from the start of the area before (SUBSET-026 3.6.3.2.4). An SH area is only an \
entry point, whatever length it states (3.12.4.2). Areas may touch, but not start at the same place."""
action = "Shorten the earlier area, or check that D_MAMODE was counted from its start and not from its end."
*/
WITH listed AS (
    SELECT p.message_id, p.position, unnest(d.profiles) AS area, generate_subscripts(d.profiles, 1) AS number
    FROM trackside_packets AS p
    JOIN packet_80 AS d USING (message_id, position)
),

-- Raw values, which share one Q_SCALE, decide; 32767 is endless. If any areas overlap, two neighbours do.
neighbours AS (
    SELECT
        message_id, position, number,
        area.m_mamode_name AS mode,
        round(sum(area.d_mamode_m) OVER profile, 1) AS start_m,
        round(start_m + area.l_mamode_m, 1) AS end_m,
        lead(area.d_mamode) OVER profile AS step,
        round(start_m + lead(area.d_mamode_m) OVER profile, 1) AS next_start_m,
        step = 0 OR (area.m_mamode <> 1 AND (step < area.l_mamode OR (step > 0 AND area.l_mamode = 32767))) AS overlapping
    FROM listed
    WINDOW profile AS (PARTITION BY message_id, position ORDER BY number)
),

earliest AS (
    SELECT message_id, position, arg_min(o, number) FILTER (overlapping) AS area
    FROM neighbours AS o
    GROUP BY message_id, position
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound THEN e.area IS NOT NULL END AS failed,
    format(
        'Mode profile area {} starts at {:g} m, inside area {} ({}), which starts at {:g} m{}',
        e.area.number + 1, e.area.next_start_m, e.area.number, e.area.mode, e.area.start_m,
        CASE WHEN e.area.step > 0 THEN coalesce(format(' and ends at {:g} m', e.area.end_m), ' and has no end') ELSE '' END
    ) AS summary,
    {
        packet: packet_at(p), area: e.area.number, start_m: e.area.start_m, end_m: e.area.end_m,
        next_start_m: e.area.next_start_m
    } AS evidence
FROM trackside_packets AS p
JOIN earliest AS e USING (message_id, position)
