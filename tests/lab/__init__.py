"""Routers and switches in network namespaces of the tests' own, with real packets."""
