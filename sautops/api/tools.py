from collections.abc import Callable, Mapping

from django.urls import URLPattern, path
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Role
from maintenance.base.doubts import question
from maintenance.norms import calculators, refit, resonance
from maintenance.norms.problems import Problems
from sautops.api.base import Body, Endpoint, Number, Shape, describe


def numbers() -> serializers.ListField:
    return serializers.ListField(child=Number(), max_length=calculators.MOST_ITEMS)


class Speed(Body):
    speed_kmh = Number()


class Block(Body):
    block_length_m = Number()


class ProfileElement(Body):
    grade = Number(help_text="In ‰; a descent is negative.")
    length_m = Number()


class Curve(Body):
    length_m = Number()
    radius_m = Number()


class TrackProfile(Body):
    elements = serializers.ListField(
        child=ProfileElement(), max_length=calculators.MOST_ITEMS, help_text="They add up to 1200 m."
    )
    curves = serializers.ListField(child=Curve(), max_length=calculators.MOST_ITEMS, required=False)


class RouteLengths(Body):
    loop_type = serializers.ChoiceField(list(refit.ROWS_BEHIND))
    route_lengths_m = numbers()


class Resonances(Body):
    loop = serializers.ChoiceField(list(resonance.SETTINGS))
    found_uf = numbers()


class Worked(Shape):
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
    body: type[Body],
    shape: type[Worked],
) -> URLPattern:
    class Tool(Endpoint):
        role_to_write = Role.READER

        @describe(summary, {200: shape}, body, name=name.replace("-", "_"))
        def post(self, request: Request) -> Response:
            data = self.read(body)
            answer = calculate(data)
            if "speed_kmh" in data and (doubt := calculators.speed_doubt(data["speed_kmh"])):
                question(Problems(), "speed_kmh", "unlikely_speed", doubt)
            return Response(
                answer.values
                | {"working": [str(line) for line in answer.working], "clause": str(answer.clause)}
            )

    return path(f"tools/{name}/", Tool.as_view(), name=name)


urlpatterns = [
    tool("speed-loop", "The 27 kHz loop for a speed", calculators.speed_loop, Speed, LoopLength),
    tool("pre-entry-loop", "The loop of a pre-entry point", calculators.pre_entry_loop, Block, LoopLength),
    tool("reduced-grade", "The reduced grade of a profile", calculators.reduced_grade, TrackProfile, Grade),
    tool(
        "unified-loop",
        "The unified loop of a coded point",
        calculators.unified_loop,
        RouteLengths,
        LoopLength,
    ),
    tool(
        "resonance",
        "The capacitance for the resonances found",
        calculators.resonance_setting,
        Resonances,
        Capacitance,
    ),
]
