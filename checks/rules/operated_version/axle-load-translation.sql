/*
id = "axle-load-translation"
title = "The axle load speed drops where the system version changes"
severity = "info"
clause = "G76 4.2.2.3, 5.2.2.5; SUBSET-026 6.6.3.2.3"
scope = "journey"
needs = "packet_51"
explanation = """A baseline 3 train turns the tonnes of an X = 1 packet 51 into one of only six of the thirteen axle load \
categories, and obeys every restriction up to its own. This is raised where the first profile after a change of X holds \
the train to a lower speed than the last one before it, or where a restriction for more tonnes than the train has comes \
to apply. It takes the train's category, from its train data."""
action = "Compare the axle load profiles on both sides of the border for each category."
*/
WITH profiles AS (
    SELECT r.record_id, r.position, r.journey_id, r.leg, r.sequence, p.language // 16 AS x,
        flatten([s.categories FOR s IN p.segments]) AS entries
    FROM received_packets AS r
    JOIN packet_51 AS p USING (message_id, position)
    WHERE r.nid_packet = 51 AND r.applies AND r.accepted
),

restrictions AS (
    SELECT
        p.* EXCLUDE (entries), d.m_axleloadcat, d.axle_load_t,
        list_filter([{
            kmh: e.v_axleload_kmh,
            tonnes: if(e.m_axleload = 126, 40.5, e.m_axleload_t),
            category: coalesce(e.m_axleloadcat, CASE
                WHEN e.m_axleload_t <= 16 THEN 0  -- A
                WHEN e.m_axleload_t <= 17 THEN 1  -- HS17
                WHEN e.m_axleload_t <= 18 THEN 2  -- B1
                WHEN e.m_axleload_t <= 20 THEN 4  -- C2
                WHEN e.m_axleload_t <= 22.5 THEN 7  -- D2
                ELSE 11  -- E4
            END)
        } FOR e IN p.entries], lambda r: r.category <= d.m_axleloadcat) AS applicable
    FROM profiles AS p
    ASOF LEFT JOIN (SELECT * FROM train_data WHERE m_axleloadcat IS NOT NULL) AS d
        ON d.journey_id = p.journey_id AND d.sequence <= p.sequence
),

speeds AS (
    SELECT
        *, list_min([r.kmh FOR r IN applicable]) AS kmh,
        list_min([r.kmh FOR r IN applicable IF coalesce(r.tonnes <= axle_load_t, true)]) AS untranslated_kmh
    FROM restrictions
),

compared AS (
    SELECT
        *, lag(record_id) OVER leg AS previous_id, coalesce(x <> lag(x) OVER leg, false) AS crossed,
        if(crossed, lag(kmh) OVER leg, untranslated_kmh) AS before_kmh
    FROM speeds
    WINDOW leg AS (PARTITION BY journey_id, leg ORDER BY sequence, position)
)

SELECT
    record_id, position,
    CASE WHEN m_axleloadcat IS NOT NULL THEN kmh IS NOT NULL AND coalesce(kmh < before_kmh, true) END AS failed,
    format('In X = {} axle load category {} is held to {} km/h, against {} {}', x,
        ['A', 'HS17', 'B1', 'B2', 'C2', 'C3', 'C4', 'D2', 'D3', 'D4', 'D4XL', 'E4', 'E5'][m_axleloadcat + 1], kmh,
        coalesce(before_kmh || ' km/h', 'no limit'), if(crossed, 'before the border', 'by its tonnes')) AS summary,
    {
        position: position, m_axleloadcat: m_axleloadcat, speed_kmh: kmh, before_kmh: before_kmh,
        before_record_id: if(crossed, previous_id, NULL)
    } AS evidence,
    m_axleloadcat::VARCHAR AS content
FROM compared
WHERE x = 1 OR crossed
