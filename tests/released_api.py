"""Lists the public names of both packages. Run it at a release to write that release's fixture."""

import ast
import json
import sys
from importlib import import_module
from inspect import Parameter, isclass, signature
from pathlib import Path

PACKAGES = ("custom_components/kh_budget_mpc", "simulation_harness")
PREFIX = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**", Parameter.KEYWORD_ONLY: "."}


def parameters(function):
    """Each as `name`, or `.name` if keyword-only, followed by `=` if it may be left out."""
    try:
        found = signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [PREFIX.get(p.kind, "") + p.name + "=" * (p.default is not p.empty) for p in found]


def public(body):
    kinds = ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef
    return [node for node in body if isinstance(node, kinds) and not node.name.startswith("_")]


def describe(root):
    api = {}
    for path in sorted(path for package in PACKAGES for path in (root / package).rglob("*.py")):
        module = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        for node in public(ast.parse(path.read_text("utf-8")).body):
            value, names = getattr(import_module(module), node.name), api.setdefault(module, {})
            names[node.name] = parameters(value)
            for method in public(node.body) if isclass(value) else ():
                names[f"{node.name}.{method.name}"] = parameters(getattr(value, method.name))
    return api


if __name__ == "__main__":
    import homeassistant.core  # noqa: F401  The integration loads its hub side only beside this.

    Path(sys.argv[1]).write_text(json.dumps(describe(Path.cwd()), separators=(",", ":")) + "\n")
