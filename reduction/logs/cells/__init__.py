"""What one cell holds: a number, a date or a clock, a mark for a fault, or words."""
