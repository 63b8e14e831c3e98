"""Splitting all of a table's lines into cells, and skipping those that are no rows."""
