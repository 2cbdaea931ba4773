"""Importing topologies and flows: the admin's upload, preview and library pages."""
