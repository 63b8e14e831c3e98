"""Files of every kind as numbered lines of delimited text."""
