"""What a cell declares, so that running it again after an edit never leaves an old value in use.

evcxr keeps variables from cell to cell, and items such as functions and types as source. It would
keep an old value in three cases, which are mended here.

- A `let` binds the name in a pattern that evcxr does not look into, such as `[a, b]`.
- A macro binds the name.
- An item changes: a variable of the same name hides it, or a value of the old type is read as the new one.
"""

import re
from collections.abc import Iterator

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

RUST = Language(tree_sitter_rust.language())

# A cell is parsed as the body of a function.
OPENING = b"fn cell() {"

# The commonest patterns, which evcxr follows by itself: a name, and a tuple of names.
PLAIN_PATTERN = re.compile(r"\w+|\((?:(?:mut )?\w+, *)+(?:mut )?\w*\)")
# A `let` in a macro whose pattern holds one of the macro's arguments.
DECLARES_VARIABLE = re.compile(r"\blet\b[^=;]*\$")
# Kinds of statement, by tree-sitter's names for them.
VALUE_ITEMS = ("function_item", "const_item", "static_item")
OTHER_DEFINITIONS = ("use_declaration", "extern_crate_declaration", "macro_definition")
TYPE_ITEMS = ("struct_item", "enum_item", "union_item", "trait_item", "mod_item")


def text(node: Node | None) -> str:
    """The source of `node`."""
    return node.text.decode() if node and node.text else ""


def names_in(node: Node) -> Iterator[Node]:
    """The names in a pattern or in a macro's arguments, less those of types and of the macro."""
    if node.type in ("identifier", "shorthand_field_identifier"):
        yield node
    elif node.type != "scoped_identifier":
        heads = [node.child_by_field_name(field) for field in ("type", "macro")]
        for child in node.named_children:
            if child not in heads:
                yield from names_in(child)


class Cell:
    """The statements of a cell's Rust."""

    def __init__(self, code: str) -> None:
        self.source = OPENING + code.encode()
        root = Parser(RUST).parse(self.source + b"\n}").root_node
        body = root.named_children[0].child_by_field_name("body")
        # If the code cannot be parsed, the compiler will say why.
        self.statements = body.named_children if body else []
        named = ((text(statement.child_by_field_name("name")), statement) for statement in self.statements)
        self.items = {name: statement for name, statement in named if name}

    def with_bindings_shown(self) -> str:
        """The code, with each pattern's names bound once more, in a tuple, which evcxr follows."""
        source = self.source
        for statement in reversed(self.statements):
            pattern = statement.child_by_field_name("pattern") if statement.type == "let_declaration" else None
            if not pattern or PLAIN_PATTERN.fullmatch(text(pattern)):
                continue
            # The alternatives of `A | B` bind the same names.
            names = {text(name): self.is_mutable(name) for name in names_in(pattern)}
            bound = "".join(f"{'mut ' * mutable}{name}, " for name, mutable in names.items())
            if statement.child_by_field_name("value"):
                place, added = statement.end_byte, f" let ({bound}) = ({''.join(f'{name}, ' for name in names)});"
            else:
                # They have no values yet, so the compiler is to leave this out.
                place, added = statement.start_byte, f"#[cfg(false)] let ({bound}); "
            source = source[:place] + added.encode() + source[place:]
        return source.removeprefix(OPENING).decode()

    def is_mutable(self, name: Node) -> bool:
        """Whether a pattern binds `name` with `mut`."""
        return bool(re.search(rb"(?<!&)\bmut\s+\Z", self.source[: name.start_byte]))

    def definitions(self) -> list[str]:
        """The source of the cell's items and imports, each with its attributes."""
        found, attributes = [], ""
        for statement in self.statements:
            if statement.type == "attribute_item":
                attributes += text(statement)
            elif not statement.type.endswith("comment"):
                if statement.type.endswith("_item") or statement.type in OTHER_DEFINITIONS:
                    found.append(attributes + text(statement))
                attributes = ""
        return found

    def macro_calls(self) -> Iterator[Node]:
        """The statements that are a call of a macro."""
        for statement in self.statements:
            call = statement.named_children[0] if statement.type == "expression_statement" else statement
            if call.type == "macro_invocation":
                yield call


class Items:
    """The items that a kernel's cells have declared."""

    def __init__(self) -> None:
        # The source of each, or nothing if its cell did not compile, so that it may or may not be in force.
        self.sources: dict[str, str] = {}
        self.types: set[str] = set()
        self.binding_macros: set[str] = set()

    def record(self, cell: Cell, compiled: bool) -> None:
        """Take note of a cell that has been run."""
        self.sources |= {name: text(item) if compiled else "" for name, item in cell.items.items()}
        self.types |= {name for name, item in cell.items.items() if item.type in TYPE_ITEMS}
        self.binding_macros = self.binding_macros_after(cell)

    def binding_macros_after(self, cell: Cell) -> set[str]:
        """The macros that bind a name which they are given, once `cell` has been run."""
        macros = {name: text(item) for name, item in cell.items.items() if item.type == "macro_definition"}
        binding = {name for name, source in macros.items() if DECLARES_VARIABLE.search(source)}
        return (self.binding_macros - set(macros)) | binding

    def given_to_binding_macros(self, cell: Cell) -> set[str]:
        """The names that a macro may bind in `cell`, unseen by evcxr."""
        macros = self.binding_macros_after(cell)
        calls = (call for call in cell.macro_calls() if text(call.child_by_field_name("macro")) in macros)
        return {text(name) for call in calls for name in names_in(call)}

    def outdated_by(self, cell: Cell, variables: dict[str, str]) -> list[str]:
        """Those of `variables`, given with their types, that must be dropped before `cell` is run."""
        hiding = {name for name, item in cell.items.items() if item.type in VALUE_ITEMS}
        # A type's layout may depend on any other type, or on a constant.
        changed = any(
            item.type != "function_item" and self.sources.get(name, text(item)) != text(item)
            for name, item in cell.items.items()
        )
        return sorted(
            name
            for name, kind in variables.items()
            if name in hiding or (changed and self.types & set(re.findall(r"\w+", kind)))
        )
