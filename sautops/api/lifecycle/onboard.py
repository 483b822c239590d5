from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.norms import onboard
from sautops.api.base import Endpoint, RequestSerializer, ResponseSerializer, describe


class OnboardQuestion(RequestSerializer):
    edition = serializers.ChoiceField(list(onboard.EDITIONS))
    signal = serializers.ChoiceField(list(onboard.SIGNALS))
    situation = serializers.ChoiceField(list(onboard.SITUATIONS))


class OnboardCase(ResponseSerializer):
    editions = serializers.ListField(child=serializers.CharField())
    behaviour = serializers.CharField()
    limit = serializers.CharField()
    buttons = serializers.ListField(child=serializers.CharField())
    clause = serializers.CharField()


class OnboardAnswer(ResponseSerializer):
    cases = OnboardCase(many=True, help_text="The chosen edition's, then the other's if it differs.")
    note = serializers.CharField()


class Onboard(Endpoint):
    role_to_write = Role.READER
    stores_nothing = True

    @describe("What the locomotive should have done", {200: OnboardAnswer}, OnboardQuestion, name="onboard")
    def post(self, request: Request) -> Response:
        cases = onboard.look_up(**self.read(OnboardQuestion))
        return Response(OnboardAnswer({"cases": cases, "note": onboard.DISCLAIMER}).data)
