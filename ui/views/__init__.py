"""The Result and What if tabs, and the bar that shows a running task."""
