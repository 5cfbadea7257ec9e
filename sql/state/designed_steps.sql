/*
description = """Each row of groups_met that has one place in the design, with the step to it from the last such group of \
its leg, and which way the train ran there. In order."""

[columns]
skipped = "How many other groups lie in the step."
run_m = "Its length by odometry."
line_step_m = "Its length by the kilometres, negative if they fall. NULL across lines."
edge_step_m = "The same by edge measures. NULL across edges."
line_votes = """Positive if the train ran towards the higher kilometre. The two steps on either side vote, so that one \
misplaced group or one jump cannot turn it: 3 if the odometry bears the step out, else 1."""
edge_votes = "The same by edge measures."
*/
WITH pairs AS (
    SELECT
        *, lag(journey_id) OVER () = journey_id AND lag(leg) OVER () = leg AS continued,
        if(continued, ordinal - lag(ordinal) OVER () - 1, NULL) AS skipped,
        if(continued, location_m - lag(location_m) OVER (), NULL) AS run_m,
        if(continued AND lag(line_key) OVER () = line_key, line_m - lag(line_m) OVER (), NULL) AS line_step_m,
        if(continued AND lag(edge_key) OVER () = edge_key, edge_m - lag(edge_m) OVER (), NULL) AS edge_step_m
    FROM groups_met
    WHERE entries = 1
),

voted AS (
    SELECT
        *,
        sign(line_step_m) * if(run_m >= 10 AND abs(abs(line_step_m) - run_m) <= 5 + run_m / 10, 3, 1) AS line_vote,
        sign(edge_step_m) * if(run_m >= 10 AND abs(abs(edge_step_m) - run_m) <= 5 + run_m / 10, 3, 1) AS edge_vote
    FROM pairs
)

SELECT
    * EXCLUDE (continued, line_vote, edge_vote),
    coalesce(line_vote + coalesce(lag(line_vote) OVER (), 0), 0)
        + coalesce(lead(line_vote) OVER () + coalesce(lead(line_vote, 2) OVER (), 0), 0) AS line_votes,
    coalesce(edge_vote + coalesce(lag(edge_vote) OVER (), 0), 0)
        + coalesce(lead(edge_vote) OVER () + coalesce(lead(edge_vote, 2) OVER (), 0), 0) AS edge_votes
FROM voted
