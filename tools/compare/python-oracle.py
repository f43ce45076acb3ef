"""Prints, as JSON, the options and variables that Python's `ast` finds in each file named on standard input."""

import ast
import json
import sys
import warnings

SWITCHES = {"store_true", "store_false", "store_const", "append_const", "argparse.BooleanOptionalAction"}
TYPES = {"int": "integer", "float": "number", "Path": "path", "pathlib.Path": "path"}


def literal(node):
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        return None


def type_of(keywords, words, is_click):
    """The type that the call itself settles, or None."""
    plain = {name: literal(node) for name, node in keywords.items()}
    action = plain.get("action") or ("action" in keywords and ast.unparse(keywords["action"]))
    if action in SWITCHES or plain.get("is_flag") or (is_click and any("/" in word for word in words)):
        return "boolean"
    if action == "count" or plain.get("count"):
        return "integer"
    if action in ("append", "extend") or plain.get("multiple") or plain.get("nargs") in ("*", "+", -1, 2, 3):
        return "list"
    if "nargs" in keywords or "type" not in keywords:
        return None
    return TYPES.get(ast.unparse(keywords["type"]))


def option_of(call, callee):
    is_click = callee in ("click.option", "click.argument")
    if not is_click and not callee.endswith(".add_argument"):
        return None
    words = [literal(argument) for argument in call.args]
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    if not words or not all(isinstance(word, str) for word in words):
        return None
    if literal(keywords.get("action")) in ("help", "version"):
        return None
    choices = literal(keywords.get("choices"))
    return {
        "line": call.lineno,
        "words": [half.strip() for word in words for half in word.split("/")],
        "type": type_of(keywords, words, is_click),
        "required": None if {"envvar", "prompt"} & keywords.keys() else literal(keywords.get("required")),
        "choices": sorted(map(str, choices)) if choices else None,
    }


def variable_of(node):
    if isinstance(node, ast.Call) and node.args and ast.unparse(node.func) in ("os.getenv", "os.environ.get"):
        return literal(node.args[0])
    if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Load):
        return literal(node.slice) if ast.unparse(node.value) == "os.environ" else None
    return None


def read(path):
    with open(path, "rb") as file:
        try:
            nodes = list(ast.walk(ast.parse(file.read())))
        except (SyntaxError, ValueError):
            return None
    calls = [(node, ast.unparse(node.func)) for node in nodes if isinstance(node, ast.Call)]
    return {
        "options": list(filter(None, (option_of(*call) for call in calls))),
        "variables": sorted({name for name in map(variable_of, nodes) if isinstance(name, str)}),
    }


warnings.simplefilter("ignore")
json.dump([read(path) for path in json.load(sys.stdin)], sys.stdout)
