-- To a file with the same bytes, which was known by its hash and never read.
UPDATE recordings SET path = $heir || path[length($file) + 1:] WHERE file_sha256 = $origin AND split_part(path, '!/', 1) = $file;
UPDATE raw.input_files SET origin = $origin, copy_of = NULL WHERE path = $heir AND copy_of = $origin;
