"""Opens a file of any supported format as a `Table`, the raw rows of one input layer."""
