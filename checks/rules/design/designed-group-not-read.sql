/*
id = "designed-group-not-read"
title = "A train passed the place of a designed group and did not read it"
severity = "warning"
clause = "Design data"
scope = "journey"
needs = "design_periods"
explanation = """The design has the group on the train's track, between two groups that the train read one after the \
other, and the journey neither read it nor had it announced. Its track is the edge of either of the two, or the track \
whose name both have. It cannot be judged where the track's name changes or is not given, where the two are not as far \
apart as designed, across a hole in the recording or a group that the design lacks, or if the journey missed more than \
`most_missed` announced groups, as with a failing antenna. A group that linking announces is left to \
`linked-group-missed`."""
action = """See with `query passages` whether any train reads it. If none does, it is dead, covered or not laid, or the \
design has it on the wrong track."""

[limits]
most_missed = 1
*/
WITH paired AS (
    SELECT
        record_id, journey_id, event_time, edition, nid_c, nid_bg, group_number, skipped, run_m, edge_votes,
        lag(edition) OVER () AS from_edition, lag(group_number) OVER () AS from_number,
        lag(event_time) OVER () AS from_time, lag(edge_votes) OVER () AS from_votes,
        skipped = 0 AND blind_m = lag(blind_m) OVER () AS watched,
        abs(abs(coalesce(edge_step_m, line_step_m)) - run_m) <= 45 + run_m / 10 AS as_designed
    FROM designed_steps
),

steps AS MATERIALIZED (
    SELECT
        record_id, journey_id, event_time, edition, from_number, group_number, from_time, run_m, watched, as_designed,
        if(abs(from_votes) >= 3, sign(from_votes), 0) AS leaving, if(abs(edge_votes) >= 3, sign(edge_votes), 0) AS arriving
    FROM paired
    WHERE skipped IS NOT NULL AND from_edition = edition
),

-- Many trains make the same step, so the design is searched once for each.
ways AS MATERIALIZED (
    SELECT
        edition, s.from_number, s.group_number, s.leaving, s.arriving, a.nid_c AS from_nid_c, a.nid_bg AS from_nid_bg,
        b.nid_c AS to_nid_c, b.nid_bg AS to_nid_bg, a.line, a.line IS NOT DISTINCT FROM b.line AS one_line,
        a.track AS from_track, b.track AS to_track, a.kilometre AS from_km, b.kilometre AS to_km,
        a.edge AS from_edge, b.edge AS to_edge, a.edge_m AS from_m, b.edge_m AS to_m,
        a.edge = b.edge OR (one_line AND a.track = b.track) AS one_track
    FROM (SELECT DISTINCT edition, from_number, group_number, leaving, arriving FROM steps) AS s
    JOIN design_groups AS a USING (edition)
    JOIN design_groups AS b USING (edition)
    WHERE a.group_number = s.from_number AND b.group_number = s.group_number
),

-- `after_m` is how far it lies beyond the first of the two, or if negative, before the second.
candidates AS (
    SELECT w.*, g.group_number AS number, abs(g.edge_m - w.from_m) AS after_m
    FROM ways AS w
    JOIN design_groups AS g ON g.edition = w.edition AND g.edge = w.from_edge
    WHERE if(w.from_edge = w.to_edge, (g.edge_m - w.from_m) * (w.to_m - g.edge_m), (g.edge_m - w.from_m) * w.leaving) > 0
    UNION ALL
    SELECT w.*, g.group_number, -abs(g.edge_m - w.to_m)
    FROM ways AS w
    JOIN design_groups AS g ON g.edition = w.edition AND g.edge = w.to_edge
    WHERE w.from_edge IS DISTINCT FROM w.to_edge AND (w.to_m - g.edge_m) * w.arriving > 0
    UNION ALL
    SELECT w.*, g.group_number, abs(g.kilometre - w.from_km) * 1000
    FROM ways AS w
    JOIN design_groups AS g ON g.edition = w.edition AND g.line IS NOT DISTINCT FROM w.line AND g.track = w.from_track
    WHERE w.one_line AND w.from_track = w.to_track AND (g.kilometre - w.from_km) * (w.to_km - g.kilometre) > 0
        AND (g.edge = w.from_edge OR g.edge = w.to_edge OR (w.from_edge = w.to_edge AND g.edge IS NOT NULL)) IS NOT TRUE
),

unread AS MATERIALIZED (
    SELECT s.*, c.* EXCLUDE (edition, from_number, group_number, leaving, arriving), g.nid_c, g.nid_bg
    FROM steps AS s
    JOIN candidates AS c USING (edition, from_number, group_number, leaving, arriving)
    JOIN design_groups AS g ON g.edition = s.edition AND g.group_number = c.number
    ANTI JOIN group_references AS r ON r.journey_id = s.journey_id AND r.nid_c = g.nid_c AND r.nid_bg = g.nid_bg
    ANTI JOIN linking AS l ON l.journey_id = s.journey_id AND l.nid_c = g.nid_c AND l.nid_bg = g.nid_bg
    WHERE s.event_time >= g.valid_from AND s.event_time < g.valid_until AND abs(c.after_m) < s.run_m + 45
),

deaf AS (
    SELECT journey_id FROM linking WHERE outcome = 'missed' GROUP BY journey_id HAVING count(*) > $most_missed
),

recorded AS (
    SELECT u.record_id
    FROM unread AS u
    JOIN journeys AS j USING (journey_id)
    JOIN recorded_stretches AS r ON r.nid_engine = j.nid_engine AND r.started_at <= u.from_time AND r.ended_at >= u.event_time
    WHERE u.watched AND u.as_designed IS NOT FALSE AND u.journey_id NOT IN (FROM deaf)
)

SELECT
    record_id,
    CASE WHEN record_id IN (FROM recorded) THEN true END AS failed,
    format('Group {}/{} is designed between groups {}/{} and {}/{}, but was not read',
        nid_c, nid_bg, from_nid_c, from_nid_bg, to_nid_c, to_nid_bg) AS summary,
    {edition: edition, previous_nid_c: from_nid_c, previous_nid_bg: from_nid_bg, next_nid_c: to_nid_c, next_nid_bg: to_nid_bg,
        after_m: round(if(after_m < 0, run_m + after_m, after_m))} AS evidence,
    nid_c, nid_bg
FROM unread
UNION ALL
SELECT s.record_id, CASE WHEN w.one_track AND s.watched THEN false END, NULL, NULL, NULL, NULL
FROM steps AS s
JOIN ways AS w USING (edition, from_number, group_number, leaving, arriving)
ANTI JOIN unread AS u ON u.record_id = s.record_id
