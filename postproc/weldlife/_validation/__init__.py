"""Published and closed-form cases, recomputed by the product. A case is one row of a table."""
