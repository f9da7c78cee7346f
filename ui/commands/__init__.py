"""What each of the panel's buttons does."""
