"""Host plugins. They import nothing of the engine: they start it and read its files."""
