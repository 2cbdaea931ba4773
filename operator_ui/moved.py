"""Where the modules of earlier releases are now."""

MOVED = {
    "live.wakeup": "jobs.wakeup",
    "server.body_limit": "body_limit",
    "services.errors": "errors",
    "services.plans": "stored_plans",
    "study": "reproduction",
}
