/*
description = """The entries of journey_memory that brought an older record into this slice, without the records \
around it. The pipeline supplies them; a slice that holds whole recordings has none."""
*/
SELECT NULL::BIGINT AS record_id, NULL::SMALLINT AS position WHERE false
