-- Recent is the last 30 days of what is stored, or of the calendar if some clock is ahead of it.
WITH latest AS (SELECT least(max(event_time), now()::TIMESTAMP) AS time FROM records)
SELECT
    count(*) AS records,
    (SELECT count(*) FROM findings WHERE event_time < $before) AS findings,
    count(*) FILTER (event_time > (FROM latest) - INTERVAL 30 DAYS) AS recent
FROM records
WHERE event_time < $before
