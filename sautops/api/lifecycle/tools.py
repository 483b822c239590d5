from collections.abc import Callable, Mapping

from django.urls import URLPattern, path
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.base.doubts import question
from maintenance.norms import calculators, refit, resonance
from maintenance.norms.problems import Problems
from sautops.api.base import Endpoint, Number, RequestSerializer, ResponseSerializer, describe


def numbers() -> serializers.ListField:
    return serializers.ListField(child=Number(), max_length=calculators.MOST_ITEMS)


class Speed(RequestSerializer):
    speed_kmh = Number()


class Block(RequestSerializer):
    block_length_m = Number()


class ProfileElement(RequestSerializer):
    grade = Number(help_text="In ‰; a descent is negative.")
    length_m = Number()


class Curve(RequestSerializer):
    length_m = Number()
    radius_m = Number()


class TrackProfile(RequestSerializer):
    elements = serializers.ListField(
        child=ProfileElement(), max_length=calculators.MOST_ITEMS, help_text="They add up to 1200 m."
    )
    curves = serializers.ListField(child=Curve(), max_length=calculators.MOST_ITEMS, required=False)


class RouteLengths(RequestSerializer):
    loop_type = serializers.ChoiceField(list(refit.ROWS_BEHIND))
    route_lengths_m = numbers()


class Resonances(RequestSerializer):
    loop = serializers.ChoiceField(list(resonance.SETTINGS))
    found_uf = numbers()


class Worked(ResponseSerializer):
    working = serializers.ListField(child=serializers.CharField())
    clause = serializers.CharField()


class LoopLength(Worked):
    length_m = serializers.CharField()


class Grade(Worked):
    grade = serializers.CharField()


class Capacitance(Worked):
    uf = serializers.CharField()
    terminal = serializers.CharField()
    jumpers = serializers.ListField(child=serializers.CharField())


def tool(
    name: str,
    summary: str,
    calculate: Callable[[Mapping[str, object]], calculators.Answer],
    body: type[RequestSerializer],
    shape: type[Worked],
) -> URLPattern:
    class Tool(Endpoint):
        role_to_write = Role.READER
        stores_nothing = True

        @describe(summary, {200: shape}, body, name=name.replace("-", "_"))
        def post(self, request: Request) -> Response:
            data = self.read(body)
            answer = calculate(data)
            if "speed_kmh" in data and (doubt := calculators.speed_doubt(data["speed_kmh"])):
                question(Problems(), "speed_kmh", "unlikely_speed", doubt)
            return Response(shape(answer.values | {"working": answer.working, "clause": answer.clause}).data)

    return path(f"tools/{name}/", Tool.as_view(), name=name)
