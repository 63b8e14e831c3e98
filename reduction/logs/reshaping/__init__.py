"""Tables in long format, rewritten with a column for each series."""
