import os


def clean_environment(**variables):
    """This process's environment, less anything that points at the developer's own data."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("FLOWFRONT_") and name not in ("DATABASE_URL", "REDIS_URL")
    }
    return inherited | {"FLOWFRONT_WARM_UP": "0", "FLOWFRONT_DEMO_COUNTERS": "0"} | variables
