"""The HTML reports, and the sentences that describe a plan to its reader."""
