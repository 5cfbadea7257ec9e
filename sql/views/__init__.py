"""What a warehouse shows: the views of its stored tables, with their comments."""
