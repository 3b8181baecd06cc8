"""S-N curves and mean-stress rules."""
