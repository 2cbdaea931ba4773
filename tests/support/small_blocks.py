"""Making a few samples count as a series that is too long for memory."""

from unittest import mock

from routing_engine.model import blocks


def small_blocks(values):
    """Inside it a block has about so many values, and every table is built in a file."""
    return mock.patch.multiple(blocks, VALUES_IN_A_BLOCK=values, VALUES_IN_MEMORY=0)
