"""From integration-point stresses to weld and surface stresses."""
