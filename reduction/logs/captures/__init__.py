"""What a serial terminal saved, as delimited lines."""
