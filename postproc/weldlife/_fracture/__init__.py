"""Crack growth by linear-elastic fracture mechanics. Lengths are in mm and K in MPa sqrt(m)."""
