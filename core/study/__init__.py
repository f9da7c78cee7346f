"""The settings of a study, the rules that they must meet, and the file that stores them."""
