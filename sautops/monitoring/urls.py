from django.urls import path

from sautops.monitoring import health

urlpatterns = [
    path("healthz", health.health, name="health"),
    path("readyz", health.readiness, name="readiness"),
    path("metrics", health.metrics, name="metrics"),
]
