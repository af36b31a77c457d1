"""Writes docs/validation.md and its pictures."""

import argparse
from pathlib import Path

from validation import blind_hole, fatigue_limits, high_cycle_lives, neuber, steels
from validation.en8 import page as en8
from validation.markdown import wrapped

DOCS = Path(__file__).parents[1] / "docs"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    add = parser.add_argument
    add("--solve", type=Path, metavar="FOLDER", help="solve the En8 tests again, in this folder")
    add("--tubes", type=Path, metavar="TABLE", help="the tests on tubes, which are not shipped")
    arguments = parser.parse_args()
    if arguments.solve:
        from validation.en8.extract import extract
        from validation.en8.solve import solve_all

        solve_all(arguments.solve)
        extract(arguments.solve)

    page, images = DOCS / "validation.md", DOCS / "images"
    if arguments.tubes:
        tubes = steels.section(images, arguments.tubes)
    else:
        print("Without --tubes, the section on tubes is kept as it is.")
        tubes = steels.TITLE + page.read_text("utf-8").split(steels.TITLE)[1].split("\n## ")[0]
    others = fatigue_limits, high_cycle_lives, neuber, blind_hole
    sections = [en8.section(images), tubes, *(each.section(images) for each in others)]
    frame = Path(__file__).with_name("page.md").read_text("utf-8")
    page.write_text(frame.replace("<!-- sections -->\n", wrapped("\n".join(sections))), "utf-8")
    print(f"Wrote {page}")


if __name__ == "__main__":
    main()
