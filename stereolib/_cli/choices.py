"""What `--kernel` offers. Each test's options are read off its Python signature."""

import argparse
import inspect
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from .._inference.adaptive import AdaptiveTest
from .._inference.base import Test
from .._inference.hypothesis import NullHypothesis
from .._inference.kfold import KFoldTest
from .._inference.uniformity import KernelTest
from .._kernels import FAMILIES, Poisson, Softmax, Stereographic
from .._null_distributions.method import METHODS

#: Each makes a kernel or a test. Its arguments that are `Annotated` with a line of
#: help become options.
CHOICES: dict[str, Callable[..., Any]] = {
    **dict(list(FAMILIES.items())[:6]),  # --kernel all has always begun with these
    "adaptive": AdaptiveTest,
    "kfold": partial(KFoldTest, Stereographic),
    "poisson-kfold": partial(KFoldTest, Poisson),
    "softmax-kfold": partial(KFoldTest, Softmax),
    **FAMILIES,
}


class Option(NamedTuple):
    kind: Any
    help: str
    default: Any

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty


def _options(choice: str) -> dict[str, Option]:
    found = {}
    for name, parameter in inspect.signature(
        CHOICES[choice], eval_str=True
    ).parameters.items():
        if get_origin(parameter.annotation) is Annotated:
            kind, help = get_args(parameter.annotation)
            found[name] = Option(kind, help, parameter.default)
    return found


def _owners() -> dict[str, list[str]]:
    """For each option, the choices that take it."""
    owners: dict[str, list[str]] = {}
    for choice in CHOICES:
        for name in _options(choice):
            owners.setdefault(name, []).append(choice)
    return owners


def _names(text: str) -> list[str]:
    names = [name.strip() for name in text.lower().replace("_", "-").split(",")]
    if names != ["all"] and (wrong := [name for name in names if name not in CHOICES]):
        raise argparse.ArgumentTypeError(
            f"{wrong[0]!r} is not among {', '.join(CHOICES)}. Give some of these with "
            "commas, or all alone. Bakshaev's test is riesz, and with --s 0 Pycke's."
        )
    return names


def add_arguments(add: Callable[..., Any]) -> None:
    add(
        "--kernel",
        type=_names,
        metavar="NAMES",
        help=f"all, or a list with commas from {', '.join(CHOICES)}; default "
        "stereographic, and on a circle poisson",
    )
    for name, owners in _owners().items():
        option = _options(owners[0])[name]
        help = f"{', '.join(owners)}: {option.help}"
        if not option.required and option.default is not None:
            help += f"; default {option.default:g}"
        kind = int if option.kind in (int, int | None) else float
        several = kind is float and option.kind is not float  # as weights are
        add(f"--{name}", type=kind, nargs="+" if several else None, help=help)
    add("--method", choices=(*METHODS, "permutation"), default="auto")


def _given(choice: str, options: argparse.Namespace) -> dict[str, Any]:
    values = {name: getattr(options, name) for name in _options(choice)}
    return {name: value for name, value in values.items() if value is not None}


def _lacking(choice: str, options: argparse.Namespace) -> list[str]:
    required = [name for name, option in _options(choice).items() if option.required]
    return [name for name in required if getattr(options, name) is None]


def _test(
    choice: str, options: argparse.Namespace, null: NullHypothesis, **fixed: Any
) -> Test:
    if lacking := _lacking(choice, options):
        help = _options(choice)[lacking[0]].help
        raise ValueError(f"--kernel {choice} needs --{lacking[0]}: {help}")
    make = partial(CHOICES[choice], **_given(choice, options), **fixed)
    if "null" not in inspect.signature(make).parameters:  # so it makes a kernel
        return KernelTest(make(), options.method, null=null)
    if null.method(options.method) not in ("auto", "monte-carlo"):
        raise ValueError(
            f"The {choice} test always uses Monte Carlo. Leave --method out."
        )
    return make(null=null)


def _every_test(options: argparse.Namespace, null: NullHypothesis) -> list[Test]:
    tests = []
    for choice in CHOICES:
        if choice == "stereographic" and options.a is None:
            tests += [_test(choice, options, null, a=a) for a in (-1, 0, 1)]
        elif not _lacking(choice, options):
            tests.append(_test(choice, options, null))
    return tests


def requested(
    options: argparse.Namespace, default: str, null: NullHypothesis
) -> list[Test]:
    """The tests asked for. An option that none of them uses is an error."""
    chosen = options.kernel or [default]
    if chosen == ["all"]:
        tests = _every_test(options, null)
    else:
        for name, owners in _owners().items():
            if getattr(options, name) is not None and not set(chosen) & set(owners):
                raise ValueError(
                    f"--{name} belongs to --kernel {' or '.join(owners)}, not "
                    f"{','.join(chosen)}. Leave --{name} out."
                )
        tests = [_test(choice, options, null) for choice in chosen]
    return list({test.name: test for test in tests}.values())  # axes can make twins
