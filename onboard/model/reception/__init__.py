"""What becomes of a message, in the order of SUBSET-026 A.3.3: its consistency, its direction, then the filters."""
