"""The docked panel, which builds the tabs and connects their buttons to the commands."""
