"""RBC logs: rows of time, train, RBC and message, in the forms that people export."""
