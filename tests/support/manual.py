"""Compares what an example prints with what the manual shows."""

import re

NUMBER = r"\d+(?:\.(\d+))?(?:e([-+]\d+))?"


def is_shown(printed, page):
    """Whether the page has this line. Each number may differ by one in its last digit, as between processors."""
    def words_of(line):
        return re.sub(NUMBER, "#", line).split()

    def agree(ours, shown):
        unit = 10.0 ** (int(shown[2] or 0) - len(shown[1] or ""))
        return abs(float(ours[0]) - float(shown[0])) < 1.5 * unit

    return any(words_of(line) == words_of(printed)
               and all(map(agree, re.finditer(NUMBER, printed), re.finditer(NUMBER, line)))
               for line in page.splitlines())
