"""Many variants of a job, and work on a cluster."""
