"""The pages of the manual, and what they quote."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def page(*names):
    return "\n".join((ROOT / name).read_text("utf-8") for name in names)


def blocks(text):
    return re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def quoted(text):
    """The words in backticks, outside blocks of code."""
    prose = re.sub(r"^```.*?^```", "", text, flags=re.MULTILINE | re.DOTALL)
    return {word for span in re.findall(r"`([^`\n]+)`", prose) for word in re.findall(r"[\w-]+", span)}
