/*
description = """By how much an RBC's clock was ahead of the JRU's in one journey, from the messages that both recorded. \
Time in transit adds to the difference in one direction and takes from it in the other, so the two medians give both."""
needs = "radio_pairs"
stored = true

[columns]
nid_c = "Country or region of the RBC."
nid_rbc = "The RBC."
started_at = "The JRU's time of the first matched message."
matches = "How many pairs of records the estimate rests on."
offset_s = "The RBC's clock less the JRU's. With messages in one direction only, it includes their time in transit."
delay_s = "The usual time in transit, taken as equal both ways. NULL with messages in one direction only."
*/
WITH medians AS (
    SELECT
        journey_id, nid_engine, nid_c, nid_rbc, min(event_time) AS started_at, count(DISTINCT rbc_record_id) AS matches,
        median(CASE WHEN NOT to_train THEN difference_ms + coalesce(m.ahead_ms, 0) END) / 1000 AS up_s,
        median(CASE WHEN to_train THEN difference_ms + coalesce(m.ahead_ms, 0) END) / 1000 AS down_s
    FROM radio_pairs
    LEFT JOIN moved_lines AS m ON m.record_id = rbc_record_id
    GROUP BY ALL
)

SELECT
    * EXCLUDE (up_s, down_s),
    round(coalesce((up_s + down_s) / 2, up_s, down_s), 3) AS offset_s, round((up_s - down_s) / 2, 3) AS delay_s
FROM medians
