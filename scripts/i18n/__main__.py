import argparse
import sys
from pathlib import Path

from scripts.i18n import catalogue
from scripts.i18n.extract import msgids_in, used_msgids

ROOT = Path(__file__).resolve().parents[2]


def existing_path(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/translations", description="Keeps locale/ru/*.po.")
    commands = parser.add_subparsers(dest="command", required=True)
    missing = commands.add_parser("missing", help="print untranslated messages as .po entries")
    missing.add_argument("paths", nargs="*", type=existing_path, help="default: all the source")
    commands.add_parser("check", help="fail on missing, unused or repeated entries and wrong placeholders")
    commands.add_parser("tidy", help="drop unused entries and exact repeats")
    commands.add_parser("compile", help="write django.mo and djangojs.mo")
    arguments = parser.parse_args()

    match arguments.command:
        case "missing":
            wanted = msgids_in(arguments.paths) if arguments.paths else used_msgids(ROOT)
            for msgid in catalogue.untranslated(wanted, catalogue.read_entries(ROOT)):
                print(catalogue.as_po([catalogue.blank_message(msgid)]))
        case "check":
            if faults := list(catalogue.faults(ROOT)):
                sys.exit("\n".join(faults))
        case "tidy":
            for entry in catalogue.tidy(ROOT):
                print(f"{entry.place}: dropped {entry.msgid}")
        case "compile":
            catalogue.compile_catalogue(ROOT)


try:
    main()
except catalogue.BrokenFile as error:
    sys.exit(str(error))
