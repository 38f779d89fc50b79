"""Generated networks: the paper's examples and reductions, and networks of any size."""

from .large import lattice, preferential_attachment
from .paper import (
    Instance,
    example_1,
    example_2,
    long_paths,
    save_t_blow_up,
    set_cover,
    splittable_jobs,
)
from .town import town

__all__ = [
    "Instance",
    "example_1",
    "example_2",
    "lattice",
    "long_paths",
    "preferential_attachment",
    "save_t_blow_up",
    "set_cover",
    "splittable_jobs",
    "town",
]
