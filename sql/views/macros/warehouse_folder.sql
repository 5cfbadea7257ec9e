-- Where the Parquet files are, escaped for use in a glob. A view cannot ask for its own database's path: read_parquet
-- takes no subquery. A client that opens the file directly has it in its default temp_directory. One that attaches a
-- moved warehouse must set the variable: to the folder or the file, or to '' for where each was last written.
CREATE OR REPLACE MACRO $schema.warehouse_folder() AS regexp_replace(
    CASE
        WHEN getvariable('trackrecord_warehouse') <> ''
            THEN regexp_replace(getvariable('trackrecord_warehouse'), '[/\\](trackrecord\.duckdb)?$', '') || '/'
        WHEN getvariable('trackrecord_warehouse') IS NULL
            AND ends_with(current_setting('temp_directory'), 'trackrecord.duckdb.tmp')
            THEN regexp_replace(current_setting('temp_directory'), 'trackrecord\.duckdb\.tmp$', '')
        ELSE $written_in
    END,
    '([\[*?])', '[\1]', 'g'
)
