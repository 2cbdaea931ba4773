"""The one layer that talks to PuLP and HiGHS: models are written once, and solved warm."""
