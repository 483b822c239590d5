from django.urls import path

from sautops.listing import list_view
from sautops.web.exchange import imports, preview, withdrawal

urlpatterns = [
    path("imports/", list_view(imports.IMPORTS), name="imports"),
    path("imports/new/", imports.upload, name="import-new"),
    path("imports/<uuid:uuid>/", preview.preview, name="import"),
    path("imports/<uuid:uuid>/void/", withdrawal.void, name="import-void"),
    path("imports/templates/<slug:kind>.xlsx", imports.template, name="import-template"),
]
