from csp.decorators import csp_update
from django.contrib import admin
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import LogoutView
from django.urls import include, path
from drf_spectacular.views import SpectacularSwaggerSplitView

from operator_ui.access import views as access
from operator_ui.api.metrics import MetricsView

# Swagger UI's page has a style element. Scripts stay as restricted as everywhere else.
api_docs = csp_update({"style-src": ["'self'", "'unsafe-inline'"]})(
    login_required(SpectacularSwaggerSplitView.as_view(url_name="api:schema"))
)

urlpatterns = [
    path("login/", access.LoginView.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("setup/", access.setup, name="setup"),
    path("password/", access.PasswordChangeView.as_view(), name="password_change"),
    path("api/docs/", api_docs, name="api-docs"),
    path("api/v1/", include("operator_ui.api.urls")),
    path("metrics", MetricsView.as_view(), name="metrics"),
    path("admin/login/", access.admin_login),
    path("admin/import/", include("operator_ui.imports.urls")),
    path("admin/", admin.site.urls),
    path("", include("operator_ui.pages.urls")),
]
