"""A line along its kilometres: its groups, and what trains met between them."""
