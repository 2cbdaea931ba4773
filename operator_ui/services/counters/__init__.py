"""A topology's interface counters, and the flow set that is estimated from them.

`record` stores them and marks what is new, `queueing` sees that a job is on its way, and
`estimating` is that job. `stretches` knows which network each sample was estimated under.
"""

from operator_ui.services.counters.record import (
    Added,
    add,
    counter_set_of,
    drop_before,
    port_table_of,
    read,
)
from operator_ui.services.counters.stretches import Behind, behind

__all__ = [
    "Added",
    "Behind",
    "add",
    "behind",
    "counter_set_of",
    "drop_before",
    "port_table_of",
    "read",
]
