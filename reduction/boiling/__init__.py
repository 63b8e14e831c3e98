"""The parts of a flow-boiling analysis: its table, its worked steps and the comparison with correlations."""
