"""Run the notebooks that have changed, side by side, and give Sphinx their outputs."""

import gc
import sys
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache
from pathlib import Path

import nbformat
from sphinx.application import Sphinx

import machine
import runs
import stereolib
from chapters import BookError, Page, read_pages
from environment import shield_sphinx
from kernels import Run
from scores import read_scores
from stereolib._support.progress import duration

#: Roughly how long each notebook takes on one core. This only orders the work, shares
#: out the cores and estimates the wait, so a new chapter need not be listed.
SECONDS = {
    "which-test": 80,
    "partial-sky": 60,
    "ordinary-sphere": 45,
    "your-kernel": 35,
    "limit-law": 35,
    "null-distribution": 35,
    "antipodal": 30,
    "choosing-a": 20,
    "local-power": 20,
    "gegenbauer": 20,
    "your-data": 20,
    "axes": 12,
    "experiments": 15,
    "validity": 5,
    "large-samples": 10,
    "geometry": 8,
    "real-sky": 8,
    "background": 4,
    "index": 3,
    "misprints": 3,
    "conjectures": 2,
}
UNLISTED_SECONDS = 30
WRITING_SECONDS = 25  # for the site and the PDF


def seconds(page: Page) -> int:
    return SECONDS.get(page.name, UNLISTED_SECONDS)


def is_done(page: Page) -> bool:
    """Whether it ran to its end, with no missed score and nothing on stderr."""
    outputs = [out for cell in page.notebook.cells for out in cell.get("outputs", [])]
    return (
        page.executed
        and all(score.passed for score in read_scores([page]))
        and not any(output.get("name") == "stderr" for output in outputs)
    )


def share_out(pages: list[Page], cores: int) -> list[tuple[Page, int]]:
    """The pages, longest first, each with threads in proportion to its length."""
    total = sum(map(seconds, pages))
    return [
        (page, max(1, cores * seconds(page) // total))
        for page in sorted(pages, key=seconds, reverse=True)
    ]


def tell(text: str) -> None:
    print(text, flush=True)  # Sphinx's own log is off in `make book`


def run_all(root: Path, folder: Path, pages: list[Page], cores: int) -> None:
    """Run the pages, and keep each that ends. The first error stops the others."""
    waiting = [Run(root, *share) for share in share_out(pages, cores)]
    running: dict[Future[float], Run] = {}
    with ThreadPoolExecutor(cores) as pool:
        try:
            news = ""
            for count in range(len(pages)):
                free = cores - sum(run.threads for run in running.values())
                room = machine.room()
                while waiting and waiting[0].threads <= free and len(running) < room:
                    run = waiting.pop(0)
                    running[pool.submit(run)] = run
                    free -= run.threads
                names = ", ".join(run.page.name for run in running.values())
                tell(f"[{count:2}/{len(pages)}] {news}Running {names}")
                future = wait(running, return_when=FIRST_COMPLETED).done.pop()
                page = running.pop(future).page
                news = f"{page.name} took {future.result():.0f} s. "
                if runs.cache_folder(root) != folder:
                    raise BookError(
                        "The package or its data changed while the notebooks ran, so "
                        "their results are of neither version. Build again."
                    )
                runs.keep(folder, page.name, page.notebook)
                page.executed = True
            tell(f"[{len(pages):2}/{len(pages)}] {news}".rstrip())
        finally:
            for run in running.values():
                run.stop()


def bring_up_to_date(root: Path, cores: int) -> tuple[list[Page], Path]:
    """Every page with its outputs, and the folder where those are kept."""
    folder = runs.cache_folder(root)
    runs.discard_stale(root, folder)
    pages = read_pages(root, folder)
    if stale := [page for page in pages if not is_done(page)]:
        time = WRITING_SECONDS + sum(map(seconds, stale)) / min(cores, len(stale))
        tell(
            f"Notebooks to run: {len(stale)}. Cores: {cores}. The build takes about "
            f"{duration(time)},\nor two or three times that on an old machine. "
            "A later build runs only\nthose whose code or inputs have changed."
        )
        run_all(root, folder, stale, cores)
    else:
        tell("No notebook's code or inputs have changed, so none is run.")
    return pages, folder


@cache
def executed_book(app: Sphinx) -> tuple[list[Page], Path]:
    """Once for each build, so that all its parts see the same runs."""
    return bring_up_to_date(Path(app.srcdir), machine.cores())


def refuse_another_copy(root: Path) -> None:
    """The manual is written from the package that Sphinx imports."""
    imported = Path(stereolib.__file__).resolve().parent
    if imported != (root / "stereolib").resolve():
        raise BookError(
            f"Python imports stereolib from {imported}, and not from this checkout. "
            "Unset PYTHONPATH, and run: pip install --no-deps -e ."
        )


def execute(app: Sphinx) -> None:
    try:
        refuse_another_copy(Path(app.srcdir))
        executed_book(app)
    except BookError as error:
        sys.exit(f"\n{error}")  # Sphinx would bury it under tracebacks of its own
    tell("Writing the site, the plain notebooks and the PDF.")


def add_outputs(app: Sphinx, name: str, source: list[str]) -> None:
    if app.env.doc2path(name).endswith(".ipynb"):
        pages = {f"book/{page.name}": page for page in executed_book(app)[0]}
        if name not in pages:
            raise BookError(f"{name}.ipynb is not run: move it into book/.")
        source[0] = nbformat.writes(pages[name].notebook)


def setup(app: Sphinx) -> dict[str, bool]:
    shield_sphinx()
    gc.set_threshold(50_000)  # or a quarter of Sphinx's time goes in seeking garbage
    app.connect("builder-inited", execute, priority=950)  # after the source's checks
    app.connect("source-read", add_outputs)
    # Sphinx would go by file times, and forget the warnings of a page that it skips.
    app.connect("env-get-outdated", lambda app, env, *_: env.found_docs)
    return {"parallel_read_safe": True}
