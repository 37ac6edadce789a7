"""Access to the datasets of a results file."""

import copy
import io
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import h5py
import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError, suggest
from fecreep.outputs.catalogue import stored_output
from fecreep.outputs.output import Output
from fecreep.results.index import ResultIndex
from fecreep.results.selection import Contents, Selection, absence
from fecreep.results.targets import Account

if TYPE_CHECKING:
    from fecreep.results.stored import Stored

FORMAT = "fecreep results"
FORMAT_VERSION = 1
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_OF_CONNECTIONS = ("connection_force", "connection_movement")


@contextmanager
def reading(source: str | PathLike[str] | io.BytesIO) -> Iterator[h5py.File]:
    """An HDF5 file, read through Python's own file.

    HDF5 would lock it against others, and refuses a file that this process has open with other options.
    """
    with (
        nullcontext(source) if isinstance(source, io.BytesIO) else open(source, "rb") as stream,
        h5py.File(stream, "r") as file,
    ):
        yield file


class ResultsFile:
    """The history is read at once, and each field when it is asked for. The file is open only while it is read."""

    def __init__(self, source: str | PathLike[str] | io.BytesIO) -> None:
        self._source = source if isinstance(source, io.BytesIO) else Path(source).absolute()
        self._place = "the results" if isinstance(source, io.BytesIO) else str(source)
        self._run = None
        with self._opened() as file:
            self._run = file.attrs["run"]
            self.info: dict[str, Any] = {
                key: np.asarray(value).tolist() for key, value in file.attrs.items() if key != "run"
            }
            self.info["units"] = dict(file["units"].attrs)
            self.info["warnings"] = strings(file["warnings"]) if "warnings" in file else []
            self._has_dynamics = "dynamics" in file
            self.status: str = self.info["status"]
            self.times: Floats = file["history/time"][:]
            self._stage_names = strings(file["stages/name"])
            self.stages: list[str] = [self._stage_names[number] for number in file["history/stage"][:]]
            names = strings(file["history/probe_names"])
            self.probes: dict[str, Floats] = dict(zip(names, file["history/probes"][:].T.copy(), strict=True))
            self._units = dict(zip(names, strings(file["history/probe_units"]), strict=True))
            self._kept = {key: int(group.attrs["row"]) for key, group in file["fields"].items() if "row" in group.attrs}
            self._kept = {key: row for key, row in self._kept.items() if row < len(self.times)}
            self.kept: Indices = np.array(list(self._kept.values()), np.int64)
            self._contents = Contents(file)
            self._account = Account.read(file)
        self._origin: Any = None  # of a selection
        self._selection = Selection()
        self._path = ""  # of the selection, within the group of each state

    @property
    def _whole(self) -> Self:
        """The results without any selection."""
        return self._origin or self

    @property
    def _history(self) -> Self:
        """What a change counts from. A combination has no history but the whole one."""
        return self._whole if self._selection.combination else self

    def _selected(self, selection: Selection) -> Self:
        """The same results with the fields of a case, an effect or a combination, in the states that have it."""
        if not selection:
            return self
        if not (self._contents.cases or self._contents.combinations) and self._is_defined(selection):
            remedy = "Only 'fecreep run' tries them, and not buckling, modes or form."
            raise ModelError(f"{self._place}: it holds no variable cases or combinations. {remedy}")
        path = self._contents.path(selection, self._cases_of_model())
        with self._opened() as file:
            kept = {state: row for state, row in self._kept.items() if path in file["fields"][state]}
            if not kept:
                bounds = f"{path.rpartition('/')[0]}/max"
                raise absence(selection, any(bounds in file["fields"][state] for state in self._kept))
        view = copy.copy(self)
        vars(view).pop("_shapes", None)
        view._origin = self
        view._selection = selection
        view._path = f"/{path}"
        view._kept = kept
        view.kept = np.array(list(kept.values()), np.int64)
        return view

    def _is_defined(self, selection: Selection) -> bool:
        model = self._stored.model
        return selection.combination in model.combinations or model._is_variable(selection.case or "")

    def _cases_of_model(self) -> Iterator[str]:
        from fecreep.model.combinations.causes import loads_by_case  # slow to import

        yield from loads_by_case(self._stored.model)

    def _group(self, file: h5py.File, state: str) -> h5py.Group:
        return file[f"fields/{state}{self._path}"]

    @cached_property
    def _shapes(self) -> dict[str, tuple[int, ...]]:
        with self._opened() as file:
            items = (item for state in self._kept for item in self._group(file, state).items())
            return {name: item.shape for name, item in items if isinstance(item, h5py.Dataset) and item.ndim}

    @property
    def fields(self) -> list[str]:
        """The names of the fields that were kept."""
        return list(self._shapes)

    @cached_property
    def _layout(self) -> ResultIndex:
        tables = {}

        def note(name: str, item: Any) -> None:
            if isinstance(item, h5py.Dataset):
                tables[name] = strings(item) if item.dtype == object else item[()]

        with self._opened() as file:
            if "mesh" in file:
                file["mesh"].visititems(note)
        return ResultIndex(tables)

    @cached_property
    def _stored(self) -> "Stored":
        from fecreep.results.stored import Stored  # slow to import

        with self._opened() as file:
            text = file["model"].asstr()[()]
        sizes = self._account.sizes() if self._account else {}
        return Stored(text, self._layout, self.info["units"], self._place, sizes)

    @contextmanager
    def _opened(self) -> Iterator[h5py.File]:
        if isinstance(self._source, Path) and not self._source.is_file():
            raise ModelError(f"{self._place}: there is no such file. Check the name, or run the model first.")
        foreign = ModelError(f"{self._place}: this is not a results file of fecreep. Give the file that 'run' wrote.")
        try:
            if isinstance(self._source, Path) and not _is_hdf5(self._source):
                raise foreign
            with reading(self._source) as file:
                if str(file.attrs.get("format")) == "fecreep study":
                    remedy = "Give it to info, table or report, or read it with h5py."
                    raise ModelError(f"{self._place}: it holds a study, not one run. {remedy}")
                if str(file.attrs.get("format")) != FORMAT:
                    raise foreign
                if file.attrs["format_version"] > FORMAT_VERSION:
                    raise ModelError(f"{self._place}: a newer version of fecreep wrote it. Upgrade fecreep.")
                if self._run not in (None, file.attrs["run"]):
                    raise ModelError(f"{self._place}: another run has replaced it. Open it again.")
                yield file
        except ModelError:
            raise
        except PermissionError:
            remedy = "Check its permissions, and close any program that is writing it."
            raise ModelError(f"{self._place}: it may not be read. {remedy}") from None
        except (OSError, LookupError, RuntimeError, ValueError, TypeError, OverflowError) as error:
            raise ModelError(
                f"{self._place}: it is damaged or cannot be read ({error}). Run the model again."
            ) from None

    def _kind(self, name: str) -> Output:
        if name in _OF_CONNECTIONS and name not in self._shapes and self._kept:
            cause = f"'{name}' is kept only for a model with links, or with supports that have 'axes' or 'one_way'"
            raise ModelError(f"{cause}. Read 'reaction' and 'displacement', or give the model a probe of a support.")
        if name not in self._shapes:
            raise ModelError(f"there is no field '{name}'. {suggest(str(name), self._shapes)}")
        return stored_output(name, self._shapes[name], self._layout.counts)

    def _chosen(self, name: str, where: Any) -> Mask | slice:
        if all(value is None for value in where.values()):
            return slice(None)
        if not (rows := self._kind(name).rows):
            raise ModelError(f"the rows of '{name}' are not known to this version. Read it whole, or upgrade fecreep.")
        return self._layout.select(rows, where, name)

    def _read(self, name: str, state: str) -> Floats:
        with self._opened() as file:
            if isinstance(name, str) and name in (group := self._group(file, state)):
                return group[name][:].astype(float)
        self._kind(name)
        if name == "placement":  # it is left out while it is zero
            return 0 * self._read("displacement", state)
        return np.full(self._shapes[name], np.nan)

    def _change(self, name: str, state: str, earlier: str | None) -> Floats:
        """What was not active in the earlier state counts from when it was added."""
        values = self._read(name, state)
        if earlier is None:
            return values
        history = self._history
        then = history._read(name, earlier)
        start = history._read("placement", state) if name == "displacement" and "placement" in history._shapes else 0
        return values - np.where(np.isnan(then), start, then)


def _is_hdf5(path: Path) -> bool:
    """By its signature. `h5py.is_hdf5` would say no to a file that another program has locked."""
    with open(path, "rb") as stream:
        return stream.read(len(_SIGNATURE)) == _SIGNATURE or bool(h5py.is_hdf5(path))


def strings(dataset: h5py.Dataset) -> list[str]:
    return list(dataset.asstr()[:])


def put_array(group: h5py.Group, name: str, values: Any) -> None:
    """As `group[name] = values`. For numbers, h5py's low level is several times as fast."""
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "fiu" and values.size and values.ndim):
        group[name] = values
        return
    own, links = _creation_properties()
    kind = h5py.h5t.py_create(values.dtype)
    dataset = h5py.h5d.create(group.id, name.encode(), kind, h5py.h5s.create_simple(values.shape), own, links)
    dataset.write(h5py.h5s.ALL, h5py.h5s.ALL, np.ascontiguousarray(values), kind)


def put_numbers(group: h5py.Group, **numbers: float) -> None:
    """As `group.attrs.update`, for attributes that are new."""
    for name, number in numbers.items():
        value = np.array(number)
        kind = h5py.h5t.py_create(value.dtype)
        h5py.h5a.create(group.id, name.encode(), kind, h5py.h5s.create(h5py.h5s.SCALAR)).write(value, kind)


@cache
def _creation_properties() -> tuple[Any, Any]:
    """Those that h5py gives a dataset and its link."""
    own = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    own.set_obj_track_times(False)
    links = h5py.h5p.create(h5py.h5p.LINK_CREATE)
    links.set_create_intermediate_group(True)
    links.set_char_encoding(h5py.h5t.CSET_UTF8)
    return own, links
