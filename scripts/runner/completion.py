"""What Tab offers and Shift-Tab shows, from evcxr's replies."""

import functools
import re

from .common import ROOT, Reply
from .session import Session

TYPES = "_jupyter_types_experimental"
NAME = re.compile(r"[\w#]+!?|:\w+")

# The analyser's description of an item is its path, and then its declaration. The cells' own path is ctx.
PRIVATE = re.compile(r"(?!ctx\b).*\n\n(pub\(|mod |(const )?fn |\w+:)")


@functools.cache
def functions_private_somewhere() -> set[str]:
    """The names of the crate's functions that are not declared `pub`."""
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "src").rglob("*.rs"))
    return set(re.findall(r"^ *(?:pub\(.*\) )?(?:const )?fn (\w+)", sources, re.MULTILINE))


def complete(session: Session, code: str, cursor: int) -> Reply:
    """The names that can stand at the cursor, in alphabetical order, without arguments."""
    reply = session.ask("complete_request", code, cursor)
    if reply["status"] != "ok":
        return reply
    before, offered = code[: reply["cursor_start"]], {}
    for match, details in zip(reply["matches"], reply["metadata"][TYPES], strict=True):
        name = found[0] if (found := NAME.match(match)) else "_"
        if not name.startswith("_") and not is_private(session, before, name, details["type"] == "function"):
            offered[name] = details | {"text": name}
    names = sorted(offered, key=str.casefold)
    return reply | {"matches": names, "metadata": {TYPES: [offered[name] for name in names]}}


def is_private(session: Session, before: str, name: str, is_function: bool) -> bool:
    """Whether a member that evcxr offers is private. Asking takes a moment, so it is asked only of the likely ones."""
    is_likely = name in functions_private_somewhere() if is_function else name.islower()
    if not is_likely or not before.rstrip().endswith((".", "::")):
        return False
    code = before + name + "(" * is_function
    return bool(PRIVATE.match(session.ask("inspect_request", code, len(code)).get("data", {}).get("text/plain", "")))


def inspect(session: Session, code: str, cursor: int) -> Reply:
    """The documentation of the name that the cursor touches, or else of the call whose brackets it is in."""
    # evcxr reads the code only up to the cursor, so that is moved past the name and any opening bracket.
    rest = re.match(r"\w*\(?", code[cursor:])
    places = [cursor + len(rest[0])] if rest and re.search(r"\w", code[max(cursor - 1, 0) : cursor + 1]) else []
    # The place just after each bracket that is still open at the cursor.
    brackets = []
    for place, character in enumerate(code[:cursor], 1):
        if character == "(":
            brackets.append(place)
        elif character == ")":
            del brackets[-1:]
    reply: Reply = {"status": "ok", "found": False, "data": {}, "metadata": {}}
    for place in [*places, *brackets[-1:]]:
        if (reply := session.ask("inspect_request", code, place)).get("found"):
            break
    return reply
