"""The checks on every reading of a thermal run, and on the power that it may have."""
