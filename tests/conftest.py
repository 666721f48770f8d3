import argparse
import csv
import functools
import gc
import io
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
from hypothesis import settings

import stereolib as sl
from stereolib import _reading
from stereolib._cli import compare, report, run_test
from stereolib._sums import running_time

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
settings.load_profile("seeded")

# At Python's default, a seventh of the time to import and compile goes on garbage.
SELDOM_COLLECT = "import gc; gc.set_threshold(50_000)\n"
gc.set_threshold(50_000)

DATA = Path(__file__).parent / "data"


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """`-n auto` would count the host's processors, even in a small container."""
    if os.environ.get("PYTEST_XDIST_AUTO_NUM_WORKERS"):
        return None  # pytest-xdist then takes the user's number
    import machine

    return min(machine.cores(), machine.room())


@pytest.fixture(scope="session", autouse=True)
def measured_speed():
    """No test may depend on how fast the machine is, so no run is expected to be long.

    A test of the warnings sets a speed of its own. This gives the real function.
    """
    real = running_time.speed
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running_time, "speed", lambda: math.inf)
        yield real


@pytest.fixture
def data():
    return DATA


@pytest.fixture
def reference():
    """The rows of a reference file, with numbers as floats and blanks as None."""

    def value(text):
        try:
            return float(text) if text else None
        except ValueError:
            return text

    def read(name):
        with (DATA / name).open() as file:
            return [{k: value(v) for k, v in r.items()} for r in csv.DictReader(file)]

    return read


@pytest.fixture
def python():
    """Run code in a new interpreter, with extra environment variables."""

    def run(code, cwd=None, **variables):
        done = subprocess.run(
            [sys.executable, "-c", SELDOM_COLLECT + code],
            env=os.environ | variables,
            capture_output=True,
            text=True,
            cwd=cwd,
            timeout=900,  # for a hang, and not for a slow machine
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def lend_compiled_code():
    """Give a copy of the package this one's compiled code, to spare half a minute.

    The cache is keyed on the source, so a copy that differs still compiles its own.
    """

    def lend(copy):
        package = Path(__file__).parents[1] / "stereolib"
        for file in package.rglob("*.nb[ic]"):
            target = copy / file.relative_to(package)
            target.parent.mkdir(exist_ok=True)
            shutil.copy(file, target)

    return lend


@pytest.fixture(scope="module")  # an idle cluster would slow all the later tests
def client():
    """A Dask cluster of two worker processes, on loopback."""
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


@pytest.fixture(scope="module")
def browser():
    # The headless shell draws the same pages in half the time, with no window's parts.
    names = [os.environ.get("CHROMIUM", "chromium-headless-shell")]
    names += ["chromium", "google-chrome", "chromium-browser"]
    program = next(filter(None, map(shutil.which, names)), None)
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    if program is None:
        give_up("browser test skipped: no Chromium on PATH, nor in $CHROMIUM")
    if not (Path(__file__).parents[1] / "_build" / "html" / "index.html").exists():
        give_up("browser test skipped: build the book first, with make book")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


PARSER = argparse.ArgumentParser(exit_on_error=False)
run_test.add_arguments(PARSER)
PARSER.add_argument("--by")
DEFAULTS = vars(PARSER.parse_args(["FILE"]))
COORDINATES = "lon lat ra dec inc azimuth colat strike dip angle columns"
#: Words that follow an option in a sentence, and are not its value.
PROSE = "and|or|if|for|to|with|only|the|that|a|[A-Z]+"
VALUE = rf"""(?:'[^']*'|"[^"]*")+|,(?!\S)|(?!(?:{PROSE})\b|--)\S*[^\s.,;:]"""
OPTION = rf" --[a-z]+\b(?! that| a step)(?: (?:{VALUE}))?"
OFFER = r"\b(?i:use|add|give|try|with|or|as(?= --trunc)|suggest|choose:)"
OFFER += rf"({OPTION}(?:(?: with)?{OPTION})*)( in its place)?"
#: What to try where a message leaves the value to the user.
EXAMPLES = {"--period": "400", "--units": "degrees"}
#: A test offers --jitter "if" the points are rounded angles, which it cannot know.
#: These refusals of the reader show that they are not.
NOT_ROUNDED = "file is Cartesian|No rounding grid|more than rounding"


def offers(message):
    """Each way out that a message offers, as the options that it sets."""
    left_out = re.findall(r"eave --(\w+) out", message)
    found = [{name: DEFAULTS.get(name)} for name in left_out]
    for text, replaces_units in re.findall(OFFER, message):
        words = shlex.split(text.replace(" with --", " --"))
        words += [EXAMPLES[words[-1]]] if words[-1] in EXAMPLES else []
        try:
            parsed = vars(PARSER.parse_args(["FILE", *words]))
        except argparse.ArgumentError as error:
            assert "expected" in str(error), message  # a value, as in "with --count."
            continue
        offer = {word[2:]: parsed[word[2:]] for word in words if word[:2] == "--"}
        if offer.keys() & COORDINATES.split():  # they replace any others
            offer = dict.fromkeys(COORDINATES.split()) | offer
        found.append(offer | ({"units": None} if replaces_units else {}))
    return found


class Advice:
    """Follows the advice of each refusal, and keeps that which leads nowhere."""

    def __init__(self):
        self.dead_ends = []
        self.other_fault = None  # a test sets this pattern, if its input has two faults

    def follow(self, call, options, message):
        for offer in offers(message):
            if again := self._refusal(call, options, offer, message):
                self.dead_ends.append(f"{message}\n-> {offer}\n-> {again}")

    def _refusal(self, call, options, offer, message, taken=()):
        """The refusal that taking an offer ends in, if any.

        It may be a further question, such as that of the units. That is no dead end, if
        one of its answers works and changes none of the options `taken` so far.
        """
        if offer.get("where"):
            offer = offer | {"where": [*(options.get("where") or ()), *offer["where"]]}
        try:
            with (
                redirect_stdout(io.StringIO()),
                redirect_stderr(io.StringIO()),
                warnings.catch_warnings(action="ignore"),
            ):
                call(options | offer)
            return None
        except ValueError as error:
            again = report.respelled(str(error))
        conditional = re.search(r"(?i)\bif [^.]*(round|bins)", message)
        excuses = [self.other_fault, "jitter" in offer and conditional and NOT_ROUNDED]
        if any(re.search(pattern, again) for pattern in filter(None, excuses)):
            return None
        taken = dict(taken) | offer
        # The two unions are equal only if x agrees with what has been taken.
        answers = [x for x in offers(again) if x | taken == taken | x != taken]
        ends = (self._refusal(call, options | offer, x, again, taken) for x in answers)
        return again if all(ends) else None

    def watch_reader(self, read):
        def again(path, options):
            if hasattr(path, "seek"):
                path.seek(0)
            read(path, **options)

        @functools.wraps(read)
        def watched(path, **options):
            try:
                return read(path, **options)
            except ValueError as error:
                self.follow(functools.partial(again, path), options, str(error))
                raise

        return watched

    def watch_command(self, run):
        def again(options):
            run(argparse.Namespace(**options | {"resamples": 19}))

        def watched(options):
            try:
                return run(options)
            except ValueError as error:
                self.follow(again, vars(options), report.respelled(str(error)))
                raise

        return watched


@pytest.fixture(autouse=True)
def advice(request):
    """No refusal in tests/reading or tests/cli may offer an option that is refused.

    Whenever `read_catalogue`, `stereolib test` or `stereolib compare` refuses there,
    the call is made again with each option that the message offers.
    """
    advice = Advice()
    with pytest.MonkeyPatch.context() as patch:
        if request.path.parent.name in ("reading", "cli"):
            watched = advice.watch_reader(sl.read_catalogue)
            for module in (sl, _reading):  # read_directions finds it in the second
                patch.setattr(module, "read_catalogue", watched)
            for module in (run_test, compare):
                patch.setattr(module, "run", advice.watch_command(module.run))
        yield advice
    if advice.dead_ends:
        pytest.fail("\n\n".join(advice.dead_ends), pytrace=False)
