"""The loop diagram, drawn from a point's nominal lengths.

It is drawn in `currentColor` with presentation attributes, so the same SVG serves paper and any theme.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import accumulate, pairwise

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from maintenance.norms.jumpers import CODED_LENGTH, INNER_LENGTHS, OUTER_LENGTHS, ends, jumpers_of
from maintenance.norms.spec import Spec
from maintenance.norms.words import show

WIDTH = 640
FONT_SIZE = 15
# WeasyPrint gives an SVG no font from the stylesheet. The first exists only where print.css is linked.
FONTS = "Form Serif, system-ui, sans-serif"
JOINT_X, FIRST_X, LAST_X = 104, 128, 608
# Jumpers that lie closer than their letters are wide are drawn apart; the rest of the rail is to scale.
LEAST_GAP = 30
DIMENSION_STEP = 22
GAUGE = 14
WIRE_STEP = 38
LONGEST_NAME = 12


def metres_from_a(lengths: Mapping[str, Decimal]) -> dict[str, float]:
    """Where each jumper lies. Without a-b, the inner loop is put in the middle of the shortest outer one."""
    outer = {ends(name)[1]: float(lengths[name]) for name in OUTER_LENGTHS if name in lengths}
    inner = {ends(name)[1]: float(lengths[name]) for name in INNER_LENGTHS if name in lengths}
    spare = min(outer.values(), default=0) - max(inner.values(), default=0)
    b = float(lengths.get("a-b", max(spare / 2, 0)))
    found = {"a": 0.0, "b": b} | {jumper: b + length for jumper, length in inner.items()} | outer
    return {jumper: found[jumper] for jumper in jumpers_of(lengths)}


def jumper_positions(lengths: Mapping[str, Decimal]) -> dict[str, int]:
    metres = metres_from_a(lengths)
    gaps = [max(far - near, 0.001) for near, far in pairwise(metres.values())]
    widened: list[float] = []
    for gap in sorted(gaps):
        scale = (LAST_X - FIRST_X - LEAST_GAP * len(widened)) / (sum(gaps) - sum(widened))
        if gap * scale >= LEAST_GAP:
            break
        widened.append(gap)
    steps = [max(gap * scale, LEAST_GAP) for gap in gaps]
    return dict(zip(metres, map(round, accumulate(steps, initial=FIRST_X)), strict=True))


def stroke(outline: str, width: float = 1) -> SafeString:
    return format_html('<path d="{}" fill="none" stroke="currentColor" stroke-width="{}"/>', outline, width)


def circle(x: int, y: int, radius: int, fill: str = "currentColor") -> SafeString:
    return format_html('<circle cx="{}" cy="{}" r="{}" fill="{}" stroke="currentColor"/>', x, y, radius, fill)


def label(x: int, y: int, text: str, anchor: str = "middle") -> SafeString:
    return format_html(
        '<text x="{}" y="{}" text-anchor="{}" fill="currentColor">{}</text>', x, y, anchor, text
    )


def dimension(left: int, right: int, y: int, rail_y: int, text: str) -> Iterator[SafeString]:
    yield stroke(f"M{left} {y - 4}V{rail_y - 4}M{right} {y - 4}V{rail_y - 4}", 0.4)
    yield stroke(f"M{left} {y}H{right}m-7 -2.5l7 2.5l-7 2.5M{left + 7} {y - 2.5}l-7 2.5l7 2.5", 0.8)
    # A text wider than its span stands where no other line runs.
    if right - left < len(text) * FONT_SIZE * 0.56:
        yield (
            label(left - 4, y + 4, text, "end") if left == FIRST_X else label(left + 3, y - 5, text, "start")
        )
    else:
        yield label((left + right) // 2, y - 4, text)


def track(rail_y: int, name: str, jointless: bool) -> Iterator[SafeString]:
    """Both rails with the insulated joint, and the signal that the point stands at."""
    for y in (rail_y - GAUGE, rail_y):
        if jointless:
            yield stroke(f"M4 {y}H{WIDTH - 4}", 2)
            continue
        yield stroke(f"M4 {y}H{JOINT_X - 2}M{JOINT_X + 2} {y}H{WIDTH - 4}", 2)
        yield stroke(f"M{JOINT_X - 2} {y - 4}v8M{JOINT_X + 2} {y - 4}v8")
    y = rail_y + 16
    yield stroke(f"M{JOINT_X - 46} {y - 6}v12m0 -6h18", 1.4)
    yield circle(JOINT_X - 21, y, 7, "none")
    yield circle(JOINT_X - 7, y, 7, "none")
    yield label(FIRST_X - 10, y + 26, Truncator(name).chars(LONGEST_NAME), "end")


def loop_wires(start: int, finishes: list[int], rail_y: int, y: int, title: str) -> Iterator[SafeString]:
    """A generator's output, between the loop's fixed jumper and each jumper it can be switched to."""
    source = (start + finishes[0]) // 2
    yield stroke(f"M{start} {rail_y}V{y}H{source - 8}M{source + 8} {y}H{finishes[0]}", 1.2)
    yield circle(source, y, 8, "none")
    yield stroke(f"M{source - 5} {y}q2.5 -6 5 0q2.5 6 5 0")
    yield label(source, y + 22, title)
    if len(finishes) == 1:
        yield stroke(f"M{finishes[0]} {y}V{rail_y}", 1.2)
        return
    yield stroke(f"M{finishes[0]} {y}H{finishes[-1]}", 1.2)
    for x in finishes:
        # An open contact.
        yield stroke(f"M{x} {rail_y}V{y - 17}M{x + 6} {y - 17}L{x} {y - 6}V{y}", 1.2)


def shapes_and_height(spec: Spec, name: str) -> tuple[list[SafeString], int]:
    lengths = {"a-d": spec.lengths[CODED_LENGTH]} if CODED_LENGTH in spec.lengths else spec.lengths
    x = jumper_positions(lengths)
    inner, outer = ([name for name in names if name in lengths] for names in (INNER_LENGTHS, OUTER_LENGTHS))
    # Shortest nearest to the rail. a-b ends where the inner lengths begin, so it shares their first level.
    levels = {"a-b": 0} | {length: level for level, length in enumerate(inner)}
    first_outer = max(len(inner), "a-b" in lengths)
    levels |= {length: level for level, length in enumerate(outer, start=first_outer)}
    rail_y = (first_outer + len(outer)) * DIMENSION_STEP + GAUGE + 14

    shapes = list(track(rail_y, name, spec.jointless))
    for length, metres in lengths.items():
        left, right = (x[jumper] for jumper in ends(length))
        y = rail_y - GAUGE - 14 - levels[length] * DIMENSION_STEP
        shapes += dimension(left, right, y, rail_y, show(metres))
    for jumper, at in x.items():
        shapes.append(circle(at, rail_y, 3))
        if not spec.is_coded:
            shapes.append(label(at + 4, rail_y + 17, jumper, "start"))

    y = rail_y + 8
    for names, title in ((inner, _("loop 2")), (outer, _("loop") if spec.is_coded else _("loop 1"))):
        if names:
            y += WIRE_STEP
            shapes += loop_wires(x[ends(names[0])[0]], [x[ends(name)[1]] for name in names], rail_y, y, title)
    shapes.append(label(4, 18, _("Lengths in m"), "start"))
    return shapes, max(y + 28, rail_y + 50)


def loop_diagram(spec: Spec, name: str) -> SafeString:
    shapes, height = shapes_and_height(spec, name)
    lengths = [show(m) if key == CODED_LENGTH else f"{key} {show(m)}" for key, m in spec.lengths.items()]
    description = _("Loop of %(name)s, in metres: %(lengths)s") % {"name": name, "lengths": show(lengths)}
    return format_html(
        '<svg class="loop-diagram" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {}" font-size="{}" '
        'font-family="{}" role="img" aria-label="{}">{}</svg>',
        WIDTH,
        height,
        FONT_SIZE,
        FONTS,
        description,
        format_html_join("", "{}", ([shape] for shape in shapes)),
    )
