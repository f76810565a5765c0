"""The HTML page of a report: its tables, its pictures, and writing it."""
