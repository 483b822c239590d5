"""Card 6's tables: the capacitances of each loop, and the terminals that give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from maintenance.norms.words import Phrase, phrase


@dataclass(frozen=True)
class Setting:
    """Terminals are written as plug-in (shelf)."""

    uf: Decimal
    terminal: str
    jumpers: tuple[str, ...]

    def wiring(self) -> Phrase:
        if not self.jumpers:
            return phrase("second end at terminal %(terminal)s, no jumpers", terminal=self.terminal)
        return phrase(
            "second end at terminal %(terminal)s, jumpers: %(jumpers)s",
            terminal=self.terminal,
            jumpers=self.jumpers,
        )


def _setting(uf: str, terminal: str, *jumpers: str) -> Setting:
    return Setting(Decimal(uf), terminal, jumpers)


SETTINGS = {
    "outer": (
        _setting("0.082", "23 (3)"),
        _setting("0.1", "21 (4)"),
        _setting("0.26", "23 (3)", "22 (5)–21 (4)"),
        _setting("0.335", "21 (4)", "22 (5)–23 (3)"),
        _setting("0.47", "22 (5)"),
        _setting("0.57", "21 (4)", "22 (5)–21 (4)"),
        _setting("1.04", "21 (4)", "63 (7)–23 (3)", "22 (5)–21 (4)"),
    ),
    "inner": (
        _setting("0.47", "41 (17)"),
        _setting("0.94", "41 (17)", "43 (16)–41 (17)"),
        _setting("1.41", "41 (17)", "62 (8)–43 (16)–41 (17)"),
    ),
    "programmable": (
        _setting("0.235", "21 (4)"),
        _setting("0.31", "21 (4)", "22 (5)–23 (3)"),
        _setting("0.47", "23 (3)"),
        _setting("0.705", "21 (4)", "22 (5)–21 (4)"),
        _setting("0.94", "21 (4)", "63 (7)–23 (3)", "22 (5)–21 (4)"),
    ),
}
FIXED_END = {"outer": "13 (6)", "inner": "42 (18)", "programmable": "13 (6)"}


def setting_of(loop: str, uf: Decimal) -> Setting:
    return next(setting for setting in SETTINGS[loop] if setting.uf == uf)


def proposed_setting(loop: str, found: Sequence[Decimal]) -> Setting:
    """The setting whose worst ratio to the resonances found is smallest; the lower one on a tie."""
    return min(SETTINGS[loop], key=lambda setting: worst_ratio(setting, found))


def worst_ratio(setting: Setting, found: Sequence[Decimal]) -> Fraction:
    ratios = [Fraction(setting.uf) / Fraction(uf) for uf in found]
    return max(max(ratio, 1 / ratio) for ratio in ratios)
