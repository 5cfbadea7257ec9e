-- Where the Parquet files are, escaped for use in a glob. A view cannot ask for its own database's path, but a client
-- that opens the file directly has it in its default temp_directory; so a moved warehouse works there too.
CREATE OR REPLACE MACRO warehouse_folder() AS regexp_replace(
    coalesce(
        getvariable('trackrecord_warehouse'),
        CASE WHEN ends_with(current_setting('temp_directory'), 'trackrecord.duckdb.tmp')
            THEN regexp_replace(current_setting('temp_directory'), 'trackrecord\.duckdb\.tmp$', '')
        END,
        $written_in
    ),
    '([\[*?])', '[\1]', 'g'
)
