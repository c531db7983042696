"""What import-linter and ruff cannot see."""

import ast
import re
from importlib import import_module
from pathlib import Path

import pytest

import is31fl_bridge
from is31fl_bridge._chips.registry import MODELS, all_families

SOURCE = Path(is31fl_bridge.__file__).parent
PARTS = sorted(
    path.name
    for path in SOURCE.iterdir()
    if path.name.startswith("_") and path.name != "__pycache__"
)


def files_of(part):
    found = sorted((SOURCE / part).rglob("*.py")) or [SOURCE / part]
    return {path.relative_to(SOURCE.parent): ast.parse(path.read_text()) for path in found}


def public(nodes):
    definitions = (node for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef))
    return [node for node in definitions if not node.name.startswith("_")]


def undocumented(path, tree):
    yield from (node.name for node in public(tree.body) if not ast.get_docstring(node))
    for owner in (node for node in tree.body if isinstance(node, ast.ClassDef)):
        bases = getattr(import_module(".".join(path.with_suffix("").parts)), owner.name).__mro__[1:]
        methods = public(owner.body)
        documented = {node.name for node in methods if ast.get_docstring(node)}
        for name in {node.name for node in methods} - documented:
            if not any(name in vars(base) for base in bases):
                yield f"{owner.name}.{name}"


def packs_statements(node):
    if not isinstance(node, ast.Assign):
        return False
    if len(node.targets) > 1:
        return True
    if not (isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)):
        return False
    left, right = (set(map(ast.unparse, side.elts)) for side in (node.targets[0], node.value))
    return left != right  # a swap is one statement


@pytest.mark.parametrize("part", PARTS)
def test_every_public_name_has_a_docstring_but_for_overrides(part):
    # To ruff, nothing in a package such as `_lights` is public, so D101 to D103 pass over it.
    files = files_of(part).items()
    assert [f"{path}: {name}" for path, tree in files for name in undocumented(path, tree)] == []


@pytest.mark.parametrize("part", PARTS)
def test_a_line_makes_one_assignment(part):
    nodes = ((path, node) for path, tree in files_of(part).items() for node in ast.walk(tree))
    assert [f"{path}:{node.lineno}" for path, node in nodes if packs_statements(node)] == []


def test_few_files_name_a_model_or_a_family():
    families = {family.driver.__module__.split(".")[2] for family in all_families()}
    numbers = {re.search(r"\d{4}", name)[0] for name in MODELS}
    names = re.compile("|".join(families | numbers), re.IGNORECASE)
    naming = {
        path.relative_to(SOURCE).as_posix()
        for path in SOURCE.rglob("*.py")
        if not {"_sim", "_demo", *families} & set(path.relative_to(SOURCE).parts)
        and names.search(path.read_text())
    }
    assert naming == {"_chips/registry.py", "_cli/init.py"}  # the second, in a help text
