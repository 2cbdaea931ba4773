"""Logging in, the first administrator, API tokens and roles."""
