"""A reader's SQL: screened by its parse tree, and run in a process that has limits and can be killed."""
