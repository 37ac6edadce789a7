"""`fecreep example`."""

import tomllib
from argparse import Namespace
from importlib.resources import files
from pathlib import Path

from fecreep.core.errors import ModelError, suggest

_FOLDER = files("fecreep") / "examples"
_ENDINGS = (".toml", ".csv")


def main(options: Namespace) -> None:
    found = dict(
        sorted((Path(file.name).stem, file.name) for file in _FOLDER.iterdir() if file.name.endswith(_ENDINGS))
    )
    if options.name is None:
        for name, file in found.items():
            print(f"{name:<{max(map(len, found))}}  {_tables(file)['title']}")
        return
    name = options.name.lower()
    if not (file := found.get(name.rpartition(".")[0] if name.endswith(_ENDINGS) else name, "")):
        raise ModelError(f"there is no example '{options.name}'. {suggest(name, found)}")
    studied = _tables(file).get("model")
    needed = file, studied, _tables(studied or file).get("mesh")
    contents = {Path(each): (_FOLDER / each).read_bytes() for each in needed if each}
    for path, content in contents.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise ModelError(f"{path}: it exists and differs from the example. Rename it, or work in another folder.")
    for path, content in contents.items():
        path.write_bytes(content)
    print(f"wrote {' and '.join(map(str, contents))}; now try: fecreep {_command(file)}")


def _tables(file: str) -> dict:
    """A file of readings has only a title, in its first line."""
    text = (_FOLDER / file).read_text("utf-8")
    return tomllib.loads(text) if file.endswith(".toml") else {"title": text.splitlines()[0]}


def _command(file: str) -> str:
    if file.endswith(".csv"):
        return f"fit {file} --law burgers"
    commands = {"model": "study", "section": "section", "form": "form"}
    return f"{next((commands[key] for key in commands if key in _tables(file)), 'run')} {file}"
