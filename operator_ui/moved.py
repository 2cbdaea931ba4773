"""Where the modules and names of earlier releases are now."""

MOVED = {
    "live.wakeup": "jobs.wakeup",
    "server.body_limit": "body_limit",
    "services.errors": "errors",
    "services.plans": "stored_plans",
    "study": "reproduction",
}

# By the module that defined them.
RENAMED = {
    "reproduction.experiment": {"Routing": "reproduction.experiment:Method"},
    "services.runs": {"launch_replan": "services.replans"},
}
