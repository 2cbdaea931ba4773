"""Importing topologies and flows: an administrator's upload, preview and library pages."""
