"""Sending word of a run to somebody who is not at the bench."""
