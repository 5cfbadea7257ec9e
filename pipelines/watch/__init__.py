"""Following a folder, a batch at a time."""
