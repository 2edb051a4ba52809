# SPDX-License-Identifier: GPL-2.0
"""Refreshing the generated parts of a Markdown page."""

import re

# A marker, and the lines after it up to a blank one.
PART = re.compile(r"^(<!-- bench:(\S+) -->\n)(?:.+\n)*", re.MULTILINE)


def names(page: str) -> list[str]:
    return [part[2] for part in PART.finditer(page)]


def refresh(page: str, sections: dict[str, str]) -> str:
    """Put each section after its "<!-- bench:NAME -->"."""
    return PART.sub(lambda part: part[1] + sections[part[2]] if part[2] in sections else part[0],
                    page)
