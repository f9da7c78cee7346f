"""Writing and reading each file format of a result folder."""
