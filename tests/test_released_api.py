"""Every public class, function and method of a release stays at its path, with its arguments."""

import json
from functools import reduce
from importlib import import_module
from inspect import signature
from pathlib import Path

import pytest

from custom_components.kh_budget_mpc.compat.moved import MOVED
from tests.released_api import parameters

RELEASES = sorted((Path(__file__).parent / "fixtures" / "api").glob("*.json"))
PACKAGE = "custom_components.kh_budget_mpc"


def check_call(function, released):
    """Raise TypeError unless the released calls, long and short, mean what they meant."""
    named = [name for name in released if not name.startswith("*")]
    positional = [name.rstrip("=") for name in named if not name.startswith(".")]
    if [name.rstrip("=") for name in parameters(function)][: len(positional)] != positional:
        raise TypeError(f"the first arguments were {positional}")
    for given in (named, [name for name in named if not name.endswith("=")]):
        by_place = [name for name in given if not name.startswith(".")]
        by_name = {name.strip(".="): None for name in given if name.startswith(".")}
        signature(function).bind(*by_place, **by_name)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_released_names_import_and_take_their_arguments(release):
    broken = []
    for module, names in json.loads(release.read_text()).items():
        for name, released in names.items():
            try:
                value = reduce(getattr, name.split("."), import_module(module))
                if released is not None:
                    check_call(value, released)
            except (ImportError, AttributeError, TypeError) as error:
                broken.append(f"{module}:{name}: {error}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    "changed", [lambda b, a: 0, lambda a: 0, lambda a, b: 0, lambda a, b=0, *, c: 0]
)
def test_the_check_notices_a_changed_signature(changed):
    with pytest.raises(TypeError):
        check_call(changed, ["a", "b="])


def test_every_form_of_import_finds_a_moved_module():
    names = {}
    exec(f"from {PACKAGE}.control.valves import tracker", names)
    exec(f"from {PACKAGE}.control.budget import *", names)
    steering = import_module(f"{PACKAGE}.control.steering.valve_tracker")
    assert names["tracker"].ValveTracker is steering.ValveTracker
    assert names["bound_shift_k"].__module__ == f"{PACKAGE}.control.account.budget"


def test_what_never_existed_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module(f"{PACKAGE}.flow.nothing")
    assert not hasattr(import_module(f"{PACKAGE}.control.budget"), "nothing")


def test_no_module_hides_behind_a_moved_one():
    folder = Path(import_module(PACKAGE).__file__).parent
    paths = [folder / old.replace(".", "/") for old in MOVED if ":" not in old]
    hidden = [p for p in paths if p.with_suffix(".py").exists() or (p / "__init__.py").exists()]
    assert not hidden
