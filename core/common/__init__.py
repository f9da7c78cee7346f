"""What every other folder needs: errors, progress, size limits, safe file writing and text."""
