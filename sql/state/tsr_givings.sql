/*
description = """Each time that a train was given a temporary speed restriction, with its repetitions, at the place by \
which other trains find it. It is all that `tsr-vanished` keeps of earlier days."""
needs = "tsrs"
stored = true

[columns]
record_id = "The record of its first packet, which has the true start. Later ones may be cut short."
event_time = "When that took effect."
received_m = "Where the train then was, on the journey's axis."
sender = "'rbc', 'balise', 'loop' or 'riu'."
sender_nid_c = "Country or region of the sender."
sender_nid_bg = "The sending balise group."
nid_rbc = "The sending RBC or infill unit."
ref_nid_bg = "The group that the packet counts from."
ref_offset_m = "Metres from that group to its start."
nid_tsr = "Its identity."
v_tsr_kmh = "The speed."
length_m = "Its length."
start_m = "Its start on the journey's axis."
end_m = "Its end on the axis."
last = "Its last repetition: when and by whom, how it ended, and where the next packet of that identity came."
nid_c = "Country or region of its place."
nid_bg = "Its place: the last linked group before its start, or else the group that the packet counts from."
direction = "In which the train passed that group: 1 nominal, 0 reverse, 2 unknown, for a TSR in both directions."
offset_m = "Metres from that group to its start."
towards = "The next linked group."
approached_at = "When the train was at its place. NULL if the group was only announced."
witness = "Other trains should get it too: it came from an RBC or a linked group, and was not replaced before its start."
further_back = "The linked groups between the one that the packet counts from and its place, each with the metres to its start."
*/
WITH route AS MATERIALIZED (
    FROM linked_route
),

numbered AS (
    SELECT
        journey_id, nid_engine, leg, record_id, sequence, event_time, received_m, sender, nid_c, nid_bg, nid_rbc, ref_nid_c,
        ref_nid_bg, ref_direction, nid_tsr, v_tsr_kmh, length_m, offset_m, start_m, end_m, ended_by, end_sequence,
        lead(received_m) OVER identity AS next_m,
        count(CASE WHEN nid_tsr = 255 OR ended_by IS DISTINCT FROM 'repeated' THEN true END)
            OVER (identity ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS giving
    FROM tsrs
    WINDOW identity AS (PARTITION BY journey_id, leg, nid_tsr ORDER BY sequence, offset_m)
),

-- An aggregate of whole rows takes twice as long as joining them by their number.
identified AS MATERIALIZED (
    SELECT row_number() OVER () AS id, * FROM numbered
),

ends AS (
    SELECT arg_min(id, sequence) AS first_id, arg_max(id, sequence) AS last_id
    FROM identified
    GROUP BY journey_id, leg, nid_tsr, giving
),

givings AS (
    SELECT
        f.*,
        {event_time: l.event_time, nid_c: l.nid_c, nid_rbc: l.nid_rbc, ended_by: l.ended_by, end_sequence: l.end_sequence, next_m: l.next_m} AS last
    FROM ends
    JOIN identified AS f ON f.id = first_id
    JOIN identified AS l ON l.id = last_id
),

-- Trains get one TSR against different LRBGs. The group before its start names the place for all of them.
placed AS MATERIALIZED (
    SELECT
        t.journey_id, t.nid_engine, t.leg, t.record_id, t.sequence, t.event_time, t.received_m, t.sender,
        t.nid_c AS sender_nid_c, t.nid_bg AS sender_nid_bg, t.nid_rbc, t.ref_nid_bg, t.offset_m AS ref_offset_m,
        t.nid_tsr, t.v_tsr_kmh, t.length_m, t.start_m, t.end_m, t.last,
        coalesce(b.nid_c, t.ref_nid_c) AS nid_c, coalesce(b.nid_bg, t.ref_nid_bg) AS nid_bg,
        coalesce(b.direction, t.ref_direction, 2)::TINYINT AS direction, coalesce(t.start_m - b.location_m, t.offset_m) AS offset_m,
        b.towards, if(b.basis <> 'announced', b.event_time, NULL) AS approached_at, t.giving,
        (t.last.ended_by IS DISTINCT FROM 'replaced' OR t.last.next_m > t.start_m)
            AND (t.sender = 'rbc' OR t.sender = 'balise' AND p.journey_id IS NOT NULL) AS lasting
    FROM givings AS t
    ASOF LEFT JOIN route AS b ON b.journey_id = t.journey_id AND b.leg = t.leg AND b.location_m <= t.start_m
    LEFT JOIN (
        SELECT DISTINCT journey_id, nid_c, nid_bg FROM balise_passages
        SEMI JOIN (SELECT journey_id, nid_c, nid_bg FROM tsrs WHERE sender = 'balise') USING (journey_id, nid_c, nid_bg)
        WHERE linked
    ) AS p ON p.journey_id = t.journey_id AND p.nid_c = t.nid_c AND p.nid_bg = t.nid_bg
),

further AS (
    SELECT
        t.journey_id, t.leg, t.nid_tsr, t.giving,
        list_sort(list({nid_c: g.nid_c, nid_bg: g.nid_bg, direction: g.direction, offset_m: t.start_m - g.location_m})) AS further_back
    FROM placed AS t
    JOIN route AS g
        ON g.journey_id = t.journey_id AND g.leg = t.leg AND t.start_m - g.location_m BETWEEN t.offset_m + 1 AND t.ref_offset_m + 1
    WHERE t.offset_m + 1 <= t.ref_offset_m + 1
    GROUP BY ALL
)

SELECT
    placed.* EXCLUDE (giving, lasting), coalesce(lasting AND leg = first_leg, false) AS witness, further_back
FROM placed
LEFT JOIN (SELECT record_id, min(leg) AS first_leg FROM placed WHERE lasting GROUP BY record_id) USING (record_id)
LEFT JOIN further USING (journey_id, leg, nid_tsr, giving)
ORDER BY nid_engine, sequence, leg, nid_tsr, giving
