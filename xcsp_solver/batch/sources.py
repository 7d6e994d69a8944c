"""Where an instance comes from: a file, or a model with its arguments."""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from xcsp_solver.batch.errors import BatchError
from xcsp_solver.batch.instances import digest_of, find_instances, unpack, xml_path
from xcsp_solver.batch.models import compile_model, files_named_in, is_model, versions_of
from xcsp_solver.batch.settings import Settings


class Source(NamedTuple):
    path: Path
    arguments: tuple[str, ...] = ()

    def digest(self) -> str:
        """That of a model covers its arguments, and the files that they name wherever these lie."""
        own = digest_of(self.path)
        if not (own and self.arguments):
            return own
        arguments = "\0".join(self.arguments)
        for file in files_named_in(self.arguments):
            arguments = re.sub(rf"(?<=[=\[(,]){re.escape(file)}", digest_of(Path(file)), arguments)
        return "sha256:" + hashlib.sha256(os.fsencode(own + arguments)).hexdigest()[:16]

    def write_xml(self, folder: Path, settings: Settings) -> Path:
        """Raises MalformedError for a fault of the source, and OSError for one of the machine."""
        if not is_model(self.path):
            return unpack(self.path, folder)
        target = xml_path(self.path, folder)
        compile_model(self.path, self.arguments, target, settings)
        return target


def find_sources(places: Iterable[Path], model_arguments: list[str]) -> dict[str, Source]:
    files = find_instances(places)
    if model_arguments and not any(map(is_model, files.values())):
        raise BatchError(f"{model_arguments[0]} is an argument for a .py model, and none is given")
    sources: dict[str, Source] = {}
    for file_name, path in files.items():
        for name, arguments in (
            versions_of(file_name, model_arguments) if is_model(path) else [(file_name, ())]
        ):
            source = Source(path, arguments)
            if (other := sources.setdefault(name, source)) != source:
                first, second = (" ".join([each.path.name, *each.arguments]) for each in (other, source))
                raise BatchError(f"{first} and {second} would both be named {name}: rename a file")
    return sources
