"""scripts/run: execute notebooks, or take their stored outputs, and write their reports."""

import argparse
import base64
import copy
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import browser, build, document, figure_files, index, notebook, options, parameters, report
from .common import NOTEBOOKS, ROOT, Failure, say, write
from .kernel_pool import Pool
from .session import Session

README_PICTURE = ROOT / "docs" / "fission.png"


@dataclass
class Job:
    """A notebook as it is on disk, and the copy that is executed."""

    path: Path
    original: bytes
    stored: Any
    fresh: Any
    parameters: dict[str, list[str]]


def complain(path: Path, failure: object) -> None:
    """Say why a notebook failed."""
    sys.stderr.write(f"delam: FAILED {path.name}: {failure}\n")


def refresh(job: Job) -> None:
    """Store the new outputs. A figure that has not changed keeps its picture, byte for byte."""
    old = [data for _, data in notebook.figures(job.stored) if "image/png" in data]
    new = list(notebook.figures(job.fresh))
    for _, data in new:
        data.update(next((known for known in old if known[notebook.FIGURE] == data[notebook.FIGURE]), {}))
    bare = [data for _, data in new if "image/png" not in data]
    for data, picture in zip(bare, browser.pictures([data[notebook.FIGURE] for data in bare]), strict=True):
        data["image/png"] = base64.b64encode(picture).decode()
    if job.path.read_bytes() != job.original:
        raise Failure("it was edited during the run, so its outputs were not stored.")
    write(job.path, notebook.serialise(job.fresh))
    for cell, data in new:
        if notebook.tagged(cell, "readme") and job.path.parent == NOTEBOOKS:
            write(README_PICTURE, base64.b64decode(data["image/png"]))


def stored_remark(job: Job) -> str:
    """What a reader must know of outputs that were not made by this run."""
    cells = [cell for _, cell in notebook.code_cells(job.stored)]
    if cells and not any(cell.outputs or cell.execution_count for cell in cells):
        raise Failure("it has no stored outputs: run it without --stored, or with --refresh to store them.")
    if notebook.is_as_refreshed(job.stored):
        return ""
    return "The notebook was not stored by `--refresh` as it is now, so its outputs may not be those of its code."


def process(job: Job, chosen: argparse.Namespace, kernels: Pool) -> bool:
    """Do all that was asked for one notebook, and return whether it succeeded."""
    start = time.monotonic()
    try:
        if chosen.check and not chosen.refresh:
            notebook.check_stored(job.stored, len(job.original))
        remark = stored_remark(job) if chosen.stored else parameters.limit(job.stored, job.parameters)
        if remark:
            say(f"{job.path.stem}: {remark}")
        if not chosen.stored:
            say(f"{job.path.stem}: running")
            notebook.execute(job.fresh, job.path, chosen.timeout, kernels)
        if Session.closing:
            return False
        if error := notebook.cut_at_error(job.fresh):
            complain(job.path, error)
        target = chosen.output / f"{job.path.stem}.html"
        settings = report.Settings(job.parameters, remark, chosen.hide_code, chosen.stored, chosen.pdf, error)
        write(target, report.render(job.fresh, job.path, settings))
        if chosen.pdf:
            write(target.with_suffix(".pdf"), browser.pdf(target))
            say(f"{job.path.stem}: wrote {target.with_suffix('.pdf')}")
        for path in document.write_all(job.fresh, target, chosen.stored, chosen.pdf):
            say(f"{job.path.stem}: wrote the client's report, {path}")
        if chosen.figures:
            folder = chosen.output / job.path.stem
            count = figure_files.write_all(job.fresh, folder, chosen.figures, chosen.figure_size)
            say(f"{job.path.stem}: " + (f"wrote its figures into {folder}" if count else "it has no figures to write"))
        if error:
            say(f"{job.path.stem}: wrote {target}, as far as the failure")
            return False
        if chosen.refresh:
            refresh(job)
        elif chosen.check:
            notebook.check_fresh(job.stored, job.fresh)
    except Exception as failure:  # noqa: BLE001 (whatever it is, the other notebooks must go on)
        if not Session.closing:
            complain(job.path, failure)
        return False
    say(f"{job.path.stem}: wrote {target} in {time.monotonic() - start:.0f} s")
    return True


def load(chosen: argparse.Namespace) -> list[Job]:
    """The notebooks that can be read, with their parameters set. A bad parameter stops everything."""
    jobs = []
    for path in chosen.notebooks:
        try:
            original, stored = path.read_bytes(), notebook.read(path)
        except (Failure, OSError) as failure:
            complain(path, failure)
            continue
        fresh = copy.deepcopy(stored)
        jobs.append(Job(path, original, stored, fresh, parameters.apply(fresh, chosen.parameters)))
    known = sorted({name for job in jobs for name in parameters.names(job.stored)})
    for name in chosen.parameters:
        if name not in known:
            raise Failure(f"there is no parameter {name!r}; the parameters are: {', '.join(known) or 'none'}.")
    return jobs


def main(arguments: list[str]) -> int:
    """Run the notebooks, and return 1 if any failed."""
    start = time.monotonic()
    chosen = options.parse(arguments)
    jobs = load(chosen)
    try:
        chosen.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Failure(f"reports cannot be written to {chosen.output}: {error.strerror}.") from error
    if jobs and not chosen.stored:
        build.prepare()
    report.provenance(chosen.stored)  # before a refresh changes the working tree
    with closing(Pool()) as kernels, ThreadPoolExecutor(chosen.jobs) as pool:
        try:
            passed = list(pool.map(lambda job: process(job, chosen, kernels), jobs))
        except KeyboardInterrupt:
            Session.kill_all()
            pool.shutdown(cancel_futures=True)
            raise
    good = [job.path for job, succeeded in zip(jobs, passed, strict=True) if succeeded]
    failed = [path.name for path in chosen.notebooks if path not in good]
    page = index.write_all(chosen.output, failed, report.provenance(chosen.stored))
    done = "were written from their stored outputs" if chosen.stored else "ran"
    say(f"{len(good)} of {len(chosen.notebooks)} notebooks {done}, in {time.monotonic() - start:.0f} s; open {page}")
    return int(bool(failed))
