"""Running ccx, and deciding whether to believe it."""
