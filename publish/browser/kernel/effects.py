"""What a statement may do besides giving names their values, judged by its syntax.

An answer of "it may" only makes more cells run, so each doubt is settled that way.
"""

import ast

CHANGING_METHODS = {
    *("append", "extend", "insert", "pop", "remove", "clear", "sort", "reverse"),
    *("add", "discard", "update", "setdefault", "fill", "resize", "popitem"),
}
# Calls that change a library's settings or write a file.
SETTING = {
    *("seed", "set_printoptions", "seterr", "set_option"),
    *("to_csv", "to_excel", "savetxt", "write_text", "write_bytes"),
}
ALTERING = CHANGING_METHODS | SETTING | {"next", "open", "rvs", "shuffle", "setattr"}
# Calls whose result is changed by being used.
STREAMS = {
    *("default_rng", "Generator", "RandomState", "Random", "defaultdict", "open"),
    *("iter", "map", "filter", "zip", "enumerate", "reversed", "count", "cycle"),
}
MAKING = {"array", "copy", "empty", "full", "ones", "zeros", "list", "dict", "float"}
Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def called(node: ast.AST | None) -> str:
    """The last word of what a call calls, or "" if this is no call."""
    match node:
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name)):
            return name
    return ""


def sets_something(tree: ast.AST) -> bool:
    return any(called(node) in SETTING for node in ast.walk(tree))


def reads_any_name(node: ast.AST) -> bool:
    match node:
        case ast.Name("eval" | "exec" | "globals" | "get_ipython"):
            return True
        case ast.Call(ast.Name("dir" | "vars" | "locals"), []):
            return True
    return False


def is_stream(value: ast.AST | None) -> bool:
    """Whether this makes something like a random generator, which each use advances."""
    return isinstance(value, ast.GeneratorExp) or called(value) in STREAMS


def leaves_effects(statement: ast.stmt) -> bool:
    """Whether code that merely uses what this defines may thereby alter something."""
    for node in ast.walk(statement):
        if isinstance(node, Function) and not _is_pure(node):
            return True
        match node:
            case ast.Assign([ast.Name()], value) if is_stream(value):
                pass  # its uses are followed by name
            case ast.Assign(value=value) | ast.Return(value) if _holds_state(value):
                return True
            case ast.arguments(defaults=values) if any(map(_holds_state, values)):
                return True
    return False


def _holds_state(value: ast.AST | None) -> bool:
    match value:
        case ast.List(parts) | ast.Tuple(parts) | ast.Dict(values=parts):
            return any(map(_holds_state, parts))
        case ast.ListComp(part) | ast.DictComp(value=part):
            return _holds_state(part)
        case ast.Attribute():  # a method, to be called later
            return value.attr in ALTERING or _is_global_random(value)
    return is_stream(value)


def _is_global_random(node: ast.AST) -> bool:
    match node:
        case ast.Attribute(ast.Name("random") | ast.Attribute(attr="random"), name):
            return name not in STREAMS
    return False


def _is_pure(function: Function) -> bool:
    """Whether it plainly alters only objects that it made itself."""
    made = _made(function)

    def is_made(node: ast.expr) -> bool:
        return isinstance(node, ast.Name) and node.id in made

    for node in ast.walk(function):
        match node:
            case ast.Call(ast.Attribute(owner)) | ast.Expr(
                ast.Call(ast.Attribute(owner))
            ) if is_made(owner):
                pass
            case ast.Global() | ast.Nonlocal() | ast.Yield() | ast.YieldFrom():
                return False
            case ast.keyword("out" | "inplace"):
                return False
            case ast.AugAssign(target) if not is_made(target):
                if not (isinstance(target, ast.Subscript) and is_made(target.value)):
                    return False
            case ast.Attribute(owner, _, ctx) | ast.Subscript(owner, _, ctx):
                stored = not isinstance(ctx, ast.Load) and not is_made(owner)
                if stored or _is_global_random(node):
                    return False
            case ast.Expr(ast.Call() as call) if called(call) != "print":
                return False  # why else call it, and drop the result?
            case ast.Call() if called(node) in ALTERING:
                return False
    return True


def _made(function: Function) -> set[str]:
    """The local names that are only ever given new objects."""
    new = ast.Constant | ast.BinOp | ast.List | ast.Dict | ast.ListComp
    targets, updated, others = set(), set(), set()
    for node in ast.walk(function):  # a statement comes before its parts
        match node:
            case ast.Assign([ast.Name() as target], value):
                if isinstance(value, new) or called(value) in MAKING:
                    targets.add(target)
            case ast.AugAssign(ast.Name() as target):
                updated.add(target)
            case ast.Name(name, ast.Store()) if node not in targets | updated:
                others.add(name)
            case ast.arg(name):
                others.add(name)
    return {target.id for target in targets} - others
