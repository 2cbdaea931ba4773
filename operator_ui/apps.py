from axes.apps import AppConfig as AxesConfig
from django.apps import AppConfig


class FlowfrontConfig(AppConfig):
    name = "operator_ui"
    label = "flowfront"
    verbose_name = "Flowfront"


class LoginsConfig(AxesConfig):
    """django-axes, under a heading that says what its pages in the admin are."""

    verbose_name = "Logins and lockouts"
