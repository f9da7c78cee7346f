"""The Study tab: the widgets that edit a study."""
