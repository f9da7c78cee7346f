"""The commands behind the panel's buttons. Each is a function that takes a `Session`."""
