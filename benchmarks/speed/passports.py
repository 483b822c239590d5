"""An uncoded point's ten-year passport with five groups: the first print, and the same again."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.speed.figures import Figure, duration, in_turns
from benchmarks.speed.stack import Installation

ROUNDS = 30


def measure(district: Installation, network: Installation) -> Iterator[Figure]:
    first = network.inside("printing.first_prints")
    plain, ours = median(first["plain"]), median(first["ours"])
    measured = f"{duration(plain)} against {duration(ours)}; {first['cells']:,} cells"
    yield Figure("Plain HTML tables against the passport's first print", measured, plain / ours, "×", least=2)
    with network.serving("--workers=1") as (_, port):
        [reader] = network.visitors(port, "reader")
        [again] = in_turns([partial(reader.read, f"/points/{first['point']}/passport.pdf")], ROUNDS)
    yield Figure("The same passport again", "", median(again) * 1000, "ms", most=50)
