"""Writes the results file as the run goes, under another name, so that an earlier file is safe until the run ends."""

import io
import os
import shutil
import uuid
from contextlib import suppress
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from time import monotonic
from types import TracebackType
from typing import Any

import h5py
import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.compression import put_compressed
from fecreep.core.errors import AnalysisError, ModelError, warn
from fecreep.model.reading import Input
from fecreep.results import dynamics
from fecreep.results.drafts import Draft, partial_names, remove, remove_outdated, sweep
from fecreep.results.file import FORMAT, FORMAT_VERSION, put_array, put_numbers, reading
from fecreep.results.reader import Results

_BUFFER = 256  # rows
_SMALL = 1000  # values: a smaller field gains nothing by compression
_LARGE = 8000  # and up to here it repays the time only if most of its rows are absent, as in a launch
_CHECK_ROW = 1024  # bytes, at most, with its texts
_SPARE = 2**18  # bytes that stay free on the disk, for closing the file
_AHEAD = 2**23  # bytes: to ask the disk for room is slow, so we ask for this much more than is needed
_AHEAD_SECONDS = 1.0  # for which its answer holds
_FLUSH_SECONDS = 0.5  # a flush takes longer than the fields of a small model, so several states may share one


class NoSpace(AnalysisError):
    """The disk is full."""


def check_output(output: str | PathLike[str] | None, inputs: list[Any]) -> None:
    if output is None:
        return
    path = Path(output)
    if path.is_dir():
        raise ModelError(f"{path}: this is a folder. Name a file for the results, such as results.h5.")
    if not path.absolute().parent.is_dir():
        raise ModelError(f"{path}: the folder '{path.parent}' does not exist. Create it, or choose another.")
    if path.exists() and any(other and Path(other).exists() and path.samefile(other) for other in inputs):
        raise ModelError(f"{path}: this file is an input of the model. Choose another name for the results.")
    if path.exists() and not path.is_file():
        raise ModelError(f"{path}: this is not an ordinary file. Choose another name for the results.")
    if path.exists() and path.stat().st_size and path.suffix.lower() not in (".h5", ".hdf5") and not h5py.is_hdf5(path):
        raise ModelError(f"{path}: this file exists and holds no results. Choose another name, such as results.h5.")


class Writer:
    def __init__(self, output: str | PathLike[str] | None, given: Input, warnings: list[str]) -> None:
        self._given = given
        self._warnings = warnings
        self._path = None if output is None else Path(output).resolve()
        self._draft: Draft | None = None
        self._identity = uuid.uuid4().hex
        self._ours = {self._identity}  # the runs whose unfinished files we may replace
        self.status = "failed"
        self.keeps_fields = True
        self.keeps_checks = False  # not in a run that serves another tool
        self.summary: dict[str, Any] = {}
        self._pending: list[tuple[float, int, Floats]] = []
        self._pending_checks: list[dict[str, Any]] = []
        self._written = self._fields = 0
        self._room = 0  # bytes that the disk is known to have
        self._room_until = self._next_flush = 0.0
        self._placement: tuple[bytes, h5py.Dataset] | None = None  # the last that was written
        self._saved: Path | None = None  # the last checkpoint

    @property
    def _rows(self) -> int:
        return self._written + len(self._pending)

    def __enter__(self) -> "Writer":
        self._memory = io.BytesIO()
        try:
            if self._path:
                sweep(self._path)
                self._draft = Draft(self._path)
            self._file = (
                h5py.File(self._draft.path, "w", locking=False) if self._draft else h5py.File(self._memory, "w")
            )
        except OSError as error:
            if self._draft:
                self._draft.discard()
            cause = os.strerror(error.errno) if error.errno else error
            raise ModelError(f"{self._path}: it cannot be written ({cause}). Choose another folder.") from None
        try:
            self._begin()
        except BaseException:
            with suppress(OSError, RuntimeError):
                self._file.close()
            if self._draft:
                self._draft.discard()
            raise
        return self

    def _begin(self) -> None:
        file = self._file
        model = self._given.model
        self._need(4 * len(self._given.text))
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION, program_version=version("fecreep"))
        file.attrs.update(
            run=self._identity, status="interrupted", title=_text(model.title), tolerance=model.analysis.tolerance
        )
        file.create_group("units").attrs.update(model.units.model_dump())
        file["model"] = _text(self._given.text)
        stages = model._stages()
        self.put("stages/name", [stage.name for stage in stages])
        self.put("stages/time", np.array([stage.time for stage in stages], float))
        self.put("history/probe_names", list(model.probes))
        self.put("history/probe_units", [probe._unit(model.units) for probe in model.probes.values()])
        for name, kind, shape in (
            ("time", float, ()),
            ("stage", np.int32, ()),
            ("probes", float, (len(model.probes),)),
        ):
            chunks = (_BUFFER, *(max(size, 1) for size in shape))
            file.create_dataset(f"history/{name}", (0, *shape), kind, maxshape=(None,) * len(chunks), chunks=chunks)
        file.create_group("fields")

    def _need(self, size: int, draft: Draft | None = None) -> None:
        """Stop before the disk is full. HDF5 does not recover from a write that fails, and may crash."""
        size += 2 * 8 * _BUFFER * len(self._given.model.probes)
        if draft:
            enough = draft.has_room(size + _SPARE)
        elif not self._draft or (size <= self._room and monotonic() < self._room_until):
            self._room -= size
            return
        else:
            self._file.flush()  # so that the file has its true size
            self._room = _AHEAD if self._draft.has_room(size + _SPARE + _AHEAD) else 0
            self._room_until = monotonic() + _AHEAD_SECONDS
            enough = bool(self._room) or self._draft.has_room(size + _SPARE)
        if not enough:
            raise NoSpace(f"{self._path}: there is no space left for it. Free some, or choose another folder.")

    def put(self, name: str, values: Any) -> None:
        _put(self._file, name, values)

    def replace(self, name: str, values: Floats) -> None:
        self._file[name][:] = values

    def history(self) -> tuple[Floats, Indices, Floats]:
        """The times, stages and probes of the rows so far."""
        self._flush()
        group = self._file["history"]
        return group["time"][:], group["stage"][:], group["probes"][:]

    def describe(self, tables: dict[str, Any]) -> None:
        self._need(_bytes(tables))
        for name, values in tables.items():
            self.put(f"mesh/{name}", values)

    def row(self, time: float, stage: int, values: Floats) -> None:
        self._last = time, stage
        self._pending.append((time, stage, values))
        if len(self._pending) == _BUFFER:
            self._need(0)
            self._flush()

    def fields(self, arrays: dict[str, Floats]) -> None:
        """Keep the whole state that belongs to the last row."""
        self._need(_bytes(arrays))
        group = self._file.create_group(f"fields/{self._fields:06d}")
        for name, values in arrays.items():
            if name == "placement" and self._placement and self._placement[0] == values.tobytes():
                group[name] = self._placement[1]  # a link, since it changes only where a stage adds nodes
                continue
            _put_field(group, name, values)
            if name == "placement":
                self._placement = values.tobytes(), group[name]
        put_numbers(group, time=self._last[0], stage=self._last[1], row=self._rows - 1)
        self._fields += 1
        if monotonic() >= self._next_flush:  # so that a killed run leaves a draft that can be read
            self._flush()
            self._file.flush()
            self._next_flush = monotonic() + _FLUSH_SECONDS

    def add_to_fields(self, datasets: dict[str, Any]) -> None:
        """By their paths within the last state that was kept."""
        self._need(_bytes(datasets))
        for name, values in datasets.items():
            _put_field(self._file, f"fields/{self._fields - 1:06d}/{name}", values)

    def replace_row(self, values: Floats) -> None:
        """The probes of the last one."""
        self._flush()
        if len(values):
            self._file["history/probes"][-1] = values

    def add_checks(self, rows: list[dict[str, Any]]) -> None:
        """Rows of the table of their states."""
        self._need(_CHECK_ROW * len(rows))
        self._pending_checks += rows
        if len(self._pending_checks) >= _BUFFER:
            self._flush_checks()

    def _flush_checks(self) -> None:
        rows = self._pending_checks
        self._pending_checks = []
        for key in rows[0] if rows else ():
            is_text = isinstance(rows[0][key], str)
            column = [_text(row[key]) if is_text else row[key] for row in rows]
            if (path := f"checks/states/{key}") not in self._file:
                kind = h5py.string_dtype() if is_text else np.int32 if key in ("check", "stage") else float
                self._file.create_dataset(path, (0,), kind, maxshape=(None,), chunks=(_BUFFER,))
            dataset = self._file[path]
            dataset.resize(len(dataset) + len(rows), axis=0)
            dataset[-len(rows) :] = column

    def add_dynamics(self, found: dict[str, Any]) -> None:
        tables = dict(dynamics.datasets(found))
        number = len(self._file.get("dynamics", ()))
        self._need(_bytes(tables))
        for name in sorted(tables, key=lambda name: name == "time"):  # which marks the group as whole
            self.put(f"dynamics/{number:06d}/{name}", tables[name])

    def dynamics(self, shapes: bool = False) -> list[dict[str, Any]]:
        return dynamics.read(self._file, shapes)

    def _flush(self) -> None:
        self._flush_checks()
        for name, column in zip(("time", "stage", "probes"), zip(*self._pending, strict=True), strict=False):
            dataset = self._file[f"history/{name}"]
            dataset.resize(self._rows, axis=0)
            if dataset.size:
                dataset[-len(column) :] = np.array(column)
        self._written = self._rows
        self._pending = []

    def inherit(self, earlier: h5py.File, path: Path) -> None:
        """Go on from the rows and fields of a file with a checkpoint."""
        self._need(path.stat().st_size)
        self._ours.add(earlier.attrs["run"])
        self._saved = path
        self._pending = list(zip(*(earlier[f"history/{name}"][:] for name in ("time", "stage", "probes")), strict=True))
        self._last = self._pending[-1][:2]
        self._fields = len(earlier["fields"])
        for name in earlier["fields"]:
            earlier.copy(f"fields/{name}", self._file["fields"])
        if "dynamics" in earlier:
            earlier.copy("dynamics", self._file)
        if "checks/states" in earlier:
            earlier.copy("checks/states", self._file["checks"])
        self._warnings[:0] = [warning for warning in earlier["warnings"].asstr()[:] if warning not in self._warnings]
        self._flush()

    def checkpoint(self, summary: dict[str, Any], state: dict[str, Any]) -> None:
        """Publish a copy of the results so far, with the state from which to go on."""
        if not self._path or not self._draft:
            return
        self._flush()
        self._file.flush()
        copy = Draft(self._path)
        try:
            self._need(self._draft.path.stat().st_size + _bytes(state), copy)
            shutil.copyfile(self._draft.path, copy.path)
            with h5py.File(copy.path, "r+", locking=False) as file:
                self._close(file, "interrupted", summary, state)
            self._saved = self._publish_unfinished(copy, self._path)
        except NoSpace:
            warn(f"{self._path}: there is no space for a checkpoint. Free some.")
        except PermissionError:
            warn(f"{self._path}: a checkpoint could not be written. Check the permissions of its folder.")
        finally:
            copy.discard()

    def keep_state(self, state: dict[str, Any]) -> None:
        """Let a finished run be extended."""
        self._need(_bytes(state))
        for name, values in state.items():
            self.put(f"checkpoint/{name}", values)

    def _close(self, file: h5py.File, status: str, summary: dict[str, Any], state: dict[str, Any]) -> None:
        file.attrs.update({key: _text(v) if isinstance(v, str) else v for key, v in summary.items()}, status=status)
        _put(file, "warnings", list(dict.fromkeys(self._warnings)))  # a resumed run may repeat some
        for name, values in state.items():
            _put(file, f"checkpoint/{name}", values)

    def _is_ours(self, path: Path) -> bool:
        """Whether a file holds unfinished results of this run, or of the one that it resumes."""
        with suppress(OSError), reading(path) as file:
            return file.attrs.get("run") in self._ours and file.attrs.get("status") == "interrupted"
        return False

    def _publish_unfinished(self, draft: Draft, path: Path) -> Path:
        """A run that has not finished never replaces another's results: its own go beside them, in one file."""
        names = partial_names(path) if path.exists() and not self._is_ours(path) else [path, *partial_names(path)]
        published = draft.publish(*names)
        for other in self._left_beside(path):
            if other != published:
                remove(other)
        return published

    def _left_beside(self, path: Path) -> list[Path]:
        """The unfinished files of this run, other than the output itself."""
        names = dict.fromkeys([*partial_names(path), self._saved or path])
        return [name for name in names if name != path and self._is_ours(name)]

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        try:
            with self._file as file:
                self._flush()
                if len(file["fields"]) and "row" not in file[last := f"fields/{len(file['fields']) - 1:06d}"].attrs:
                    del file[last]
                self._close(
                    file, "interrupted" if isinstance(error, KeyboardInterrupt) else self.status, self.summary, {}
                )
            if self._path and self._draft:
                self._publish(self._path, self._draft, error)
        finally:
            if self._draft:
                self._draft.discard()

    def _publish(self, path: Path, draft: Draft, error: BaseException | None) -> None:
        if error is None:
            self._path = draft.publish(path)
            remove_outdated(self._left_beside(path))
        elif self._saved and isinstance(error, KeyboardInterrupt | NoSpace | OSError | MemoryError):
            self._path = self._saved  # worth more than a few more rows
            warn(f"{self._saved.name} holds the results up to the last checkpoint. Go on from there with --resume.")
            return
        elif self._rows:
            self._path = self._publish_unfinished(draft, path)
        if self._path and self._path != path:
            warn(f"{path}: it was left as it is. The results of this run are in {self._path.name}.")

    def results(self) -> Results:
        return Results(self._path or self._memory)


def _put_field(group: h5py.Group, name: str, values: Any) -> None:
    real = isinstance(values, np.ndarray) and values.dtype.kind == "f"
    if real and (values.size > _LARGE or (values.size > _SMALL and np.isnan(values).mean() > 0.5)):
        put_compressed(group, name, values)
    else:
        _put(group, name, values)


def _put(file: h5py.Group, name: str, values: Any) -> None:
    if isinstance(values, list):
        values = np.array([_text(value) for value in values], h5py.string_dtype())
    put_array(file, name, values)


def _bytes(tables: dict[str, Any]) -> int:
    return sum(
        2048 + (sum(64 + 4 * len(text) for text in table) if isinstance(table, list) else table.nbytes)
        for table in tables.values()
    )


def _text(value: str) -> str:
    """HDF5 strings end at a zero byte."""
    return value.replace("\0", "\\0").encode("utf-8", "backslashreplace").decode()
