"""The plugin's version. `metadata.txt` must give the same number."""

__version__ = "0.1.0"
