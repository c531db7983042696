"""What import-linter cannot see."""

import re
from pathlib import Path

import is31fl_bridge
from is31fl_bridge._chips.registry import MODELS, all_families

SOURCE = Path(is31fl_bridge.__file__).parent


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
