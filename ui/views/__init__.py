"""This package holds the Result and What if tabs, and the bars above and below the tabs."""
