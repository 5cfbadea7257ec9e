"""All that the warehouse knows of one train, balise group or RBC, and how to find one."""
