"""`fecreep example`."""

import tomllib
from argparse import Namespace
from importlib.resources import files
from pathlib import Path

from fecreep.core.errors import ModelError, suggest

_FOLDER = files("fecreep") / "examples"
_SUFFIXES = (".toml", ".csv")


def main(options: Namespace) -> None:
    examples = dict(
        sorted((Path(file.name).stem, file.name) for file in _FOLDER.iterdir() if file.name.endswith(_SUFFIXES))
    )
    if options.name is None:
        for name, file in examples.items():
            print(f"{name:<{max(map(len, examples))}}  {_tables(file)['title']}")
        return
    name = options.name.lower()
    if not (file := examples.get(name.rpartition(".")[0] if name.endswith(_SUFFIXES) else name, "")):
        raise ModelError(f"there is no example '{options.name}'. {suggest(name, examples)}")
    base_model = _tables(file).get("model")
    needed = file, base_model, _tables(base_model or file).get("mesh")
    contents = {Path(each): (_FOLDER / each).read_bytes() for each in needed if each}
    for path, content in contents.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise ModelError(f"{path}: it exists and differs from the example. Rename it, or work in another folder.")
    for path, content in contents.items():
        path.write_bytes(content)
    print(f"wrote {' and '.join(map(str, contents))}; now try: fecreep {_command(file)}")


def _tables(file: str) -> dict:
    """The TOML tables of an example. A CSV file of readings has only a title, which is its first line."""
    text = (_FOLDER / file).read_text("utf-8")
    return tomllib.loads(text) if file.endswith(".toml") else {"title": text.splitlines()[0]}


def _command(file: str) -> str:
    if file.endswith(".csv"):
        return f"fit {file} --law burgers"
    commands = {"model": "study", "section": "section", "form": "form"}
    return f"{next((commands[key] for key in commands if key in _tables(file)), 'run')} {file}"
