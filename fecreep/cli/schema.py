"""`fecreep schema`."""

import json
from argparse import Namespace

from fecreep.core.editors import json_schema
from fecreep.model.model import Model


def main(options: Namespace) -> None:
    print(json.dumps(json_schema(Model) | {"title": "fecreep model"}, indent=1))
