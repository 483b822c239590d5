from django.apps import AppConfig


class ExchangeConfig(AppConfig):
    name = "maintenance.exchange"

    def ready(self) -> None:
        from maintenance.exchange import feed_people

        feed_people.connect()
