"""Is the network that was read plausible? This catches the shapes that no rule knows.

Signs look at the distinct ids first, or at a sample, and at all rows only once those are suspect.
"""

from .groups import check_groups
from .line_lists import check_line_list
from .pairs import check_pairs

__all__ = ["check_groups", "check_line_list", "check_pairs"]
