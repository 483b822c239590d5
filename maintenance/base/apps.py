from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils import translation

from maintenance.norms.words import speak_with


class BaseConfig(AppConfig):
    name = "maintenance.base"

    def ready(self) -> None:
        from maintenance.base import append_only, index_statistics, long_lists

        speak_with(translation.gettext, translation.get_language)
        pre_migrate.connect(append_only.on_pre_migrate, sender=self)
        post_migrate.connect(append_only.on_post_migrate, sender=self)
        post_migrate.connect(index_statistics.on_post_migrate, sender=self)
        long_lists.install()
