"""The table on a typed sheet, singled out from the notes and sums around it."""
