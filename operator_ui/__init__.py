"""The dashboard, the API, the background jobs and the command line."""
