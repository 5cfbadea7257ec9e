INSERT INTO design_editions (edition, valid_from, run_id, files, sha256, forms, notes)
VALUES ($edition, $valid_from, $run_id, $files, $sha256, $forms, $notes);

INSERT INTO raw.design_groups BY NAME SELECT $edition AS edition, * EXCLUDE (file, file_line) FROM arriving_groups;

INSERT INTO design_telegrams BY NAME SELECT $edition AS edition, * EXCLUDE (file, file_line) FROM arriving_telegrams;

UPDATE design_editions
SET recheck_due = true
WHERE edition = $edition AND EXISTS (
    FROM route_groups AS passed
    JOIN design_periods AS p USING (nid_c)
    WHERE p.edition = $edition AND passed.event_time >= p.valid_from AND passed.event_time < p.valid_until
);
