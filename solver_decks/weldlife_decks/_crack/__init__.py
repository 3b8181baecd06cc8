"""Stress intensity of a toe crack from plane-strain finite elements."""
