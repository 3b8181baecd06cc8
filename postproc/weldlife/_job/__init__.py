"""The job file, and the edge at which its model and loads are fetched."""
