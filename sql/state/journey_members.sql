/*
description = "Every record with its journey, and whether the train's own recorder was writing at about that time."
view = true
*/
SELECT record_id, journey_id, jru_covers FROM journey_records
