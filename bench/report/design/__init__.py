"""A design as it is shown: its verdict, its JSON and its plot."""
