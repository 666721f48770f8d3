"""`help()` is enough: every public name passes numpydoc's validation."""

import inspect
import pkgutil
from types import FunctionType

import pytest
from numpydoc.docscrape import get_doc_object
from numpydoc.validate import validate

import stereolib as sl
from stereolib import book

IGNORED = {
    "ES01",  # no extended summary: one line often says it all
    "SA01",  # no See Also: required below, of tests and kernels only
    "RT02",  # a single result has a name: SciPy's have, too
}
#: Users are handed these and do not construct them, so their arguments (PR01) are
#: not part of the interface.
RETURNED = {"Catalogue", "Distribution", "Exposure", "Pair", "Part", "Result"}


def public_objects(module):
    """The functions and classes that a module and its public submodules export."""
    for name in module.__all__:
        found = getattr(module, name)
        if inspect.ismodule(found):
            yield from public_objects(found)
        elif callable(found):
            yield f"{module.__name__}.{name}", found


def public_members(cls):
    """A class's methods and properties, each at the base class that introduces it.

    `help()` shows that docstring for an override that has none.
    """
    for name in dir(cls):
        owners = [base for base in cls.__mro__ if name in vars(base)]
        member = vars(owners[-1])[name]
        public = name == "__call__" or not name.startswith("_")
        ours = owners[-1].__module__.startswith("stereolib")
        if public and ours and isinstance(member, property | FunctionType):
            yield f"{owners[-1].__module__}.{owners[-1].__name__}.{name}"


OBJECTS = dict([*public_objects(sl), *public_objects(book)])
CLASSES = {path: each for path, each in OBJECTS.items() if inspect.isclass(each)}
MEMBERS = {member for cls in CLASSES.values() for member in public_members(cls)}
NAMES = [*OBJECTS, *sorted(MEMBERS)]
TESTS_AND_KERNELS = [
    path
    for path, each in OBJECTS.items()
    if path.endswith(("_test", "Rule")) or sl.Kernel in getattr(each, "__mro__", ())
]


@pytest.mark.parametrize("path", NAMES)
def test_numpydoc_finds_no_fault(path):
    ignored = IGNORED | ({"PR01"} if path.split(".")[-1] in RETURNED else set())
    assert [
        error for error in validate(path)["errors"] if error[0] not in ignored
    ] == []


@pytest.mark.parametrize("path", TESTS_AND_KERNELS)
def test_tests_and_kernels_point_to_their_sources_and_neighbours(path):
    sections = get_doc_object(OBJECTS[path])
    assert sections["References"] and sections["See Also"]


@pytest.mark.parametrize("path", NAMES)
def test_signatures_can_be_read(path):
    found = pkgutil.resolve_name(path)
    if isinstance(found, property) or Warning in getattr(found, "__mro__", ()):
        return
    signature = inspect.signature(found)
    for parameter in signature.parameters.values():
        assert len(str(parameter)) <= 88, "an alias is expanded"
        # Only the maps pass options on, to matplotlib's scatter.
        assert parameter.kind != parameter.VAR_KEYWORD or parameter.name == "scatter"
    assert "numpy." not in str(signature), "an alias is expanded"
