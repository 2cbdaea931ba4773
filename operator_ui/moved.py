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
    "api.serializers.runs": {"RunName": "api.serializers.renaming"},
    "reproduction.experiment": {"Routing": "reproduction.experiment:Method"},
    "services.assessments": dict.fromkeys(
        ("result_of", "sample_of", "link_over_time", "igp_loads"), "services.findings"
    ),
    "services.drift": {"pending_edits": "services.rechecks"},
    "services.networks": {
        "set_risk_groups": "services.risk_groups",
        "edit_flows": "services.flow_changes",
        "EDITABLE_FLOW_FIELDS": "services.flow_changes",
    },
    "services.runs": {"launch_replan": "services.replans", "launch_batch": "services.batches"},
}
