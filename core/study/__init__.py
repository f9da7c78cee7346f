"""The typed, validated study and its file."""
