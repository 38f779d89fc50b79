"""docs/paper-tutorial.md prints what it shows."""

import doctest
import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "paper-tutorial.md"


def test_the_code_prints_what_the_page_shows():
    code = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(code, {}, PAGE.name, None, None)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert (failed, attempted) == (0, code.count(">>>"))
    assert attempted
