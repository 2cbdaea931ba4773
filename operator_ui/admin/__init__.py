"""The Django admin: topologies, flow sets, users, tokens and the audit trail."""

from django.contrib import admin
from django.contrib.auth.models import Group

from operator_ui.admin import accounts, networks

__all__ = ["accounts", "networks"]

admin.site.site_header = admin.site.site_title = "Flowfront administration"
admin.site.index_title = "Networks and people"
# Rights come from a user's role alone.
admin.site.unregister(Group)
