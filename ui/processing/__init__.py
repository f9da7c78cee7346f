"""The Processing provider. Until an algorithm runs, nothing heavy is imported."""
