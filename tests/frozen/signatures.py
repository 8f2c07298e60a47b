"""The public names of the Python packages. As a script, it prints them for a frozen python.txt."""

import dis
import inspect
import re

import gridbrace
import gridbrace.sklearn
import gridbrace_oracle

# The other classes are made by the host, or take the arguments of their base class.
MADE_BY_USERS = {"Constraint", "Cut", "Lesson", "Limits", "Rows", "Solution", "SplitAdvice"}


def parameters_of(function):
    """Without annotations, and with `...` for a default that has no literal."""
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return re.sub(r"<[^>]*>", "...", str(inspect.Signature(bare)))


def members_of(cls):
    """Each public member, with its parameters if it is a method."""
    members = {}
    for base in reversed(cls.__mro__):
        if not base.__module__.startswith("gridbrace"):
            continue
        constructor = vars(base).get("__init__")
        steps = dis.get_instructions(constructor) if inspect.isfunction(constructor) else []
        assigned = [step.argval for step in steps if step.opname == "STORE_ATTR"]
        for name in [*vars(base), *inspect.get_annotations(base), *assigned]:
            member = getattr(cls, name, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            members[name] = parameters_of(member) if is_method else ""
    return {name: text for name, text in members.items() if not name.startswith("_")}


def public_names():
    names = {}
    for module in (gridbrace, gridbrace.sklearn, gridbrace_oracle):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(value)
            is_called = not is_class or name in MADE_BY_USERS
            names[path] = parameters_of(value) if is_called else ""
            if is_class:
                names |= {f"{path}.{member}": text for member, text in members_of(value).items()}
    return names


if __name__ == "__main__":
    for path, text in sorted(public_names().items()):
        print(path + text)
