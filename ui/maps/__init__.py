"""This package holds the layers, styles and tools that the plugin puts on the map canvas."""
