"""The cap on the work of restoration, which is counted so that no result depends on a clock.

The unit is one pass over one node of a tree, and a second holds some tens of millions of them.
"""

from __future__ import annotations

# All the line faults of a network share this much, and one search may take the second figure.
MOST_IN_ALL, MOST_FOR_ONE = 600_000_000, 40_000_000
# Each pass over a tree also takes as long as so many nodes do.
_NODES_OF_OVERHEAD = 500


class Allowance:
    """The work that is `done`, and the `limit` at which the present search must end."""

    def __init__(self) -> None:
        self.done, self.limit = 0, MOST_FOR_ONE

    @property
    def is_spent(self) -> bool:
        """Whether the present search must end with the best that it has."""
        return self.done >= self.limit

    def begin_search(self) -> None:
        """Give a new search its own allowance."""
        self.limit = self.done + MOST_FOR_ONE

    def spend(self, nodes: int, passes: int = 1) -> None:
        """Count some passes over a tree of so many nodes."""
        self.done += passes * (nodes + _NODES_OF_OVERHEAD)

    def has_room(self, progress: float) -> bool:
        """Tell whether to work on a fault, once this share of all the faults has been dealt with.

        Half of the whole is there from the start. The rest comes in step with the progress, so that
        the first feeders cannot take it all.
        """
        return self.done < MOST_IN_ALL * (1 + progress) / 2
