from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ChecksConfig(AppConfig):
    name = "maintenance.checks"

    def ready(self) -> None:
        from maintenance.checks import added_cards

        post_migrate.connect(added_cards.on_post_migrate, sender=self)
