"""The `Table` of raw rows, and the parsing of its columns into numbers, texts and positions."""
