"""Background jobs. The database is the record; the broker only wakes a worker."""
