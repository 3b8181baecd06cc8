"""The weld modeller: from mid-surfaces to a shell mesh with weld rows and TAZ bands."""
