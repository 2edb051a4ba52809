# SPDX-License-Identifier: GPL-2.0
"""Refreshing the generated parts of a Markdown page."""

import re


def refresh(page: str, sections: dict[str, str]) -> str:
    """Put each section between its "<!-- bench:NAME -->" and the next "<!-- /bench -->"."""
    for name, text in sections.items():
        marker = f"<!-- bench:{name} -->\n"
        found = re.search(re.escape(marker) + r"((?!<!-- bench:).)*?(?=<!-- /bench -->)", page,
                          re.DOTALL)
        if not found:
            raise ValueError(f"the page lacks the markers for '{name}'")
        page = f"{page[:found.start()]}{marker}\n{text}\n{page[found.end():]}"
    return page
