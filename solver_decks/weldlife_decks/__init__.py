"""From geometry or a CalculiX deck to unit stresses. Internal: use the `weldlife` package."""
