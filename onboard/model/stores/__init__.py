"""What the on-board holds, a file for each store."""
