"""Where the table stands in a file's first lines, and each column's unit and decimal mark."""
