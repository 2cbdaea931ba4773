"""The parts of the `mpls_lab` benchmark. The guest imports some, so this imports nothing."""
