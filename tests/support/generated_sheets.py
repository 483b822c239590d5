"""Filled sheets for comparing two judges. They crowd around every limit, and are typed as people type."""

from datetime import date, timedelta
from decimal import Decimal

from maintenance.norms.cards import sheet_for
from tests.support.examples import EXAMPLES, example_spec

STEPS = [Decimal(step) for step in ("1e-18", "1e-9", "0.001", "0.01", "0.1", "1")]
# Around a leap day, a new year and a change to summer time.
DAYS = [date(2024, 2, 27), date(2025, 12, 30), date(2026, 3, 28), date(2025, 6, 2)]
BLANKS = [None, "", " ", "\u00a0\t"]
NONSENSE = [
    *("-", "+", ",", ".", "--1", "+-1", "1-", "1,0,5", "1.0.5", "1 0", "1 00", "1 0000", "1 ,5", "1, 5"),
    *("1e0", "0x1", "1_0", "NaN", "Infinity", "１", "١", "²", "½", "О,9", "1\u200b", "\ufeff1", "1\u2028"),
    *("1\x00", "\v", "\u3000", "1 мВ", "1 кВ", "1 В В", "1 В..", "В", "В 1", "1 ϻ", "1 İ", "да", "🙂"),
    *("-0", "−0,0", "+0", "1 000", "1 000,0", "999 999 999", "1234567890", "0000000001", "9" * 400),
    *("1." + "0" * 18, "1." + "0" * 19, True, False),
]
BAD_DATES = ["2025-02-30", "2025-13-01", "02.06.2025", "2025-6-2", "0000-01-01", "0025-06-02", "1970-01-01"]
BAD_DATES += ["2200-01-02", "20250-06-02", "2025-06-02T10:00", "вчера", True]


def example_sheets():
    specs = {example: example_spec(example) for example in EXAMPLES}
    return {f"{name}/{card}": sheet_for(spec, card) for name, spec in specs.items() for card in spec.cards}


class SheetFiller:
    """Takes `Sheet.describe()`."""

    def __init__(self, sheet, random):
        self.fields, self.random = sheet["fields"], random

    def fill(self):
        random = self.random
        self.day = random.choice(DAYS)
        self.today = self.day + timedelta(random.choice([0, 1, 3, 40, 40, 40]))
        # One refused field hides the verdict, so most sheets have no slip at all.
        self.slips = random.choice([0, 0, 0, 0, 0.5, 3]) / len(self.fields)
        self.strays = random.choice([0, 1, 2, len(self.fields)]) / len(self.fields)
        gaps = random.choice([0, 0, 0, 0.05, 0.6])
        self.numbers, readings = {}, {}
        for field in self.fields:
            if random.random() >= (gaps if field["required"] else 0.25):
                readings[field["key"]] = self.reading(field)
            elif random.random() < 0.5:
                readings[field["key"]] = random.choice(BLANKS)
        return {"readings": readings, "day": str(self.day), "today": str(self.today)}

    def reading(self, field):
        if self.random.random() < self.slips:
            return self.slip(field)
        return getattr(self, field["type"])(field, self.random.random() < self.strays)

    def slip(self, field):
        if field["type"] == "date":
            return self.random.choice([*BAD_DATES, str(self.day - timedelta(1))])
        if "possible" in field and self.random.random() < 0.4:
            return self.typed(self.near(self.random.choice(list(field["possible"].values()))), field)
        return self.random.choice(NONSENSE)

    def boolean(self, field, astray):
        return not (astray and self.random.random() < 0.3)

    def date(self, field, astray):
        limit = int(field["rules"][0]["max"])
        days = limit + self.random.choice([-1, 0, 1, 1]) if astray else self.random.randint(0, limit)
        return self.random.choice(["{}", "{}", " {} "]).format(self.day + timedelta(days))

    def code(self, field, astray):
        code = Decimal(field["rules"][0]["value"])
        return self.typed(code + self.random.choice([-1, 0, 1, 1, Decimal("0.5")]) if astray else code, field)

    def choice(self, field, astray):
        value = Decimal(self.random.choice(field["options"])["value"])
        return self.typed(self.near(value) if astray and self.random.random() < 0.1 else value, field)

    def number(self, field, astray):
        limits = self.limits(field)
        if astray or self.random.random() < 0.2:
            number = self.near(self.random.choice(limits + self.edges(field)), astray)
        else:
            number = (min(limits) + max(limits)) / 2
        self.numbers[field["key"]] = number
        return self.typed(number, field)

    def limits(self, field):
        return bounds([field]) or [Decimal(1)]

    def edges(self, field):
        """Where the verdict turns besides the field's own limits."""
        edges = []
        for rule in field["rules"]:
            edges += 2 * bounds(band["then"] for band in self.bands_near(rule))
            for other in set(rule.get("others", ())) & self.numbers.keys():
                edges += 2 * [self.numbers[other] + sign * Decimal(rule["max"]) for sign in (-1, 1)]
        chosen_by_it = (r for other in self.fields for r in other["rules"] if r.get("by") == field["key"])
        return sorted(edges + bounds(band["when"] for rule in chosen_by_it for band in rule["bands"]))

    def bands_near(self, rule):
        by = self.numbers.get(rule.get("by"))
        spans = ((band, bounds([band["when"]])) for band in rule.get("bands", ()))
        return [band for band, (least, most) in spans if by is None or least - 1 <= by <= most + 1]

    def near(self, number, astray=True):
        return Decimal(number) + astray * self.random.choice([-1, 0, 1]) * self.random.choice(STEPS)

    def typed(self, number, field):
        pick = self.random.choice
        whole, _, decimals = f"{abs(number):f}".partition(".")
        decimals = (decimals.rstrip("0") + pick(["", "", "0", "00"]))[:18]
        if len(whole) > 3:
            whole = f"{int(whole):,}".replace(",", pick(["", " ", "\u00a0", "\u202f"]))
        elif whole == "0" and decimals:
            whole = pick(["0", "0", ""])
        else:
            whole = pick(["", "", "", "0"]) + whole
        sign = pick(["-", "−", "–", "—", "- "]) if number < 0 else pick(["", "", "", "", "+"])
        fraction = pick(",.") + decimals if decimals else pick(["", "", "", ","])
        unit = ""
        if field.get("spellings") and self.random.random() < 0.3:
            unit = pick(["", " ", "\u2009"]) + pick([str.lower, str.upper])(pick(field["spellings"]))
            unit += pick(["", "", "."])
        return pick(["", "", " ", "\t"]) + sign + whole + fraction + unit + pick(["", "", "  ", "\n"])


def bounds(ranges):
    return [Decimal(limit) for span in ranges for limit in (span["min"], span["max"]) if limit is not None]
