"""The dashboard's pages. Each is a template and a script that talks to the REST API."""
