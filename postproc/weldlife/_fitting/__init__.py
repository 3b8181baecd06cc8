"""From fatigue tests to curves."""
