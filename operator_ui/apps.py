from django.apps import AppConfig


class FlowfrontConfig(AppConfig):
    name = "operator_ui"
    label = "flowfront"
    verbose_name = "Flowfront"
