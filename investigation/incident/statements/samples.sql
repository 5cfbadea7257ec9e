-- A recorder writes these values when they change. -1 carries "none" forward, as in modes that supervise no speed.
WITH changes AS (
    SELECT
        a.*, e.m_brake_command_state = 1 AS emergency, s.m_brake_command_state = 1 AS service,
        a.mode IN ('SB', 'TR', 'PT', 'SF', 'IS', 'SL', 'NL', 'PS', 'SN', 'NP') OR a.source = 'rbc' AS unsupervised,
        CASE WHEN m.v_perm IS NOT NULL THEN coalesce(m.v_perm_kmh, -1) WHEN unsupervised THEN -1 END AS permitted,
        CASE WHEN m.v_sbi IS NOT NULL THEN coalesce(m.v_sbi_kmh, -1) WHEN unsupervised THEN -1 END AS intervention
    FROM journey_axis AS a
    LEFT JOIN jru_3 AS e USING (record_id)
    LEFT JOIN jru_4 AS s USING (record_id)
    LEFT JOIN jru_20 AS m USING (record_id)
),

states AS (
    SELECT
        journey_id, leg, sequence, event_time, distance_m, speed_kmh, mode, level, lrbg_nid_c, lrbg_nid_bg, d_lrbg_m,
        nullif(last_value(permitted IGNORE NULLS) OVER so_far, -1) AS v_perm_kmh,
        nullif(last_value(intervention IGNORE NULLS) OVER so_far, -1) AS v_sbi_kmh,
        coalesce(last_value(emergency IGNORE NULLS) OVER so_far, false) AS emergency_brake,
        coalesce(last_value(service IGNORE NULLS) OVER so_far, false) AS service_brake,
        new_mode OR new_level OR new_leg OR emergency IS NOT NULL OR service IS NOT NULL AS turning_point
    FROM changes
    WINDOW so_far AS (PARTITION BY journey_id ORDER BY sequence, record_id)
    QUALIFY event_time BETWEEN $start AND $end
),

thinned AS (
    SELECT *, (count(*) OVER () * 2) // $most + 1 AS stride, count(*) OVER () > $most AS thinned
    FROM states
    QUALIFY NOT thinned OR turning_point OR row_number() OVER (ORDER BY sequence) % stride = 0
        OR abs(epoch(event_time - $at)) <= 120
),

kept AS (
    FROM thinned ORDER BY abs(epoch(event_time - $at)), sequence LIMIT $most
)

SELECT * EXCLUDE (turning_point, stride) FROM kept ORDER BY sequence
