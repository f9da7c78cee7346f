"""The widgets that edit a study."""
