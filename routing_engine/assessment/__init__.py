"""The network as it is: every link's load, over time and through failures, with no optimiser."""
