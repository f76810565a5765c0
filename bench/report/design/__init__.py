"""A design as words, as JSON and as a plot."""
