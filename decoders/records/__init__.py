"""From framed records to the table `records` and the juridical bodies."""
