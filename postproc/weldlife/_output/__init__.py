"""The files and the table that a run leaves."""
