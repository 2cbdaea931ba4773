"""What the pages, the API and the admin can do. Views and tasks only call these."""
