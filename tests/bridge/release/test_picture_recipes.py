"""Each image of docs/pictures.md is what its recipe shows. REDRAW=1 writes them anew."""

import os
import re
import shlex
from pathlib import Path

import pytest

from is31fl_bridge._lights.pictures import icons
from is31fl_bridge._lights.pictures.font import render_text as lettering
from tests.support import dots
from tests.support.rig import BASE

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "pictures.md").read_text()
CONFIG = re.search(r"```yaml\nid: hall\n(.*?)```", PAGE, re.DOTALL)[1]
RECIPES = re.findall(r"```sh\n([^`]*)```\n\n!\[.*\]\((.*)\)", PAGE)


def assert_is_drawn(image, drawn):
    if os.environ.get("REDRAW"):
        (DOCS / image).write_text(drawn)
    assert (DOCS / image).read_text() == drawn


@pytest.mark.parametrize(("script", "image"), RECIPES, ids=[image for _, image in RECIPES])
def test_a_recipe_shows_its_image(make_rig, script, image):
    rig, words = make_rig(CONFIG), shlex.split(script)
    for topic, payload in zip(words[2::5], words[4::5], strict=True):
        assert rig.send(topic.removeprefix(f"{BASE}/"), payload) is None
    rig.run(1.02)
    assert_is_drawn(image, dots.of_rgb_board(rig))


def test_the_images_of_the_icons_and_the_letters():
    assert len(RECIPES) == 5
    assert re.findall(r"`(\w+)`", re.search(r"The icons are (.*)", PAGE)[1]) == list(icons.NAMES)
    large = [icons.icon(name, 9) for name in icons.NAMES]
    assert_is_drawn("images/icons.svg", dots.of_bitmaps([large[:6], large[6:12], large[12:]]))
    words = [[lettering("Tür 5° Да γη", rows)] for rows in (5, 7, 9)]
    assert_is_drawn("images/letters.svg", dots.of_bitmaps(words))
