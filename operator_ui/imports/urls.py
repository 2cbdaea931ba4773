from django.contrib import admin
from django.urls import path

from operator_ui.ids import PK
from operator_ui.imports import views

urlpatterns = [
    path(route, admin.site.admin_view(view), name=name)
    for route, view, name in (
        ("", views.upload_network, "import-network"),
        (f"again/{PK}/", views.upload_version, "import-version"),
        ("flows/", views.upload_flows, "import-flows"),
        ("library/", views.browse_library, "import-library"),
        ("preview/", views.preview, "import-preview"),
    )
]
