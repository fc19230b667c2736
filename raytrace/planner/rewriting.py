"""The text of an edited plan, with what its file held beside the plan: comments, layout and `$schema`."""

import difflib
import io
import json
import warnings
from contextlib import suppress
from typing import Any

import ruamel.yaml
import yaml
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.util import load_yaml_guess_indent

from raytrace.errors import InputError
from raytrace.plan.model import Plan, fields_of
from raytrace.plan.syntax import Syntax
from raytrace.plan.yaml_reader import read_yaml

_MOST_EDITED = 400_000  # letters of a file that is edited in place; a longer one was written by a program


def rewritten(fields: dict[str, Any], syntax: Syntax, earlier: str, was: Syntax) -> str:
    """`fields` are as `Plan.save` writes them. `earlier` is a valid plan's text, in the syntax `was`."""
    read = was.read(earlier)
    schema = {"$schema": read["$schema"]} if "$schema" in read else {}
    if not (syntax.read is was.read is read_yaml):
        return syntax.write(schema | fields)
    comments, text = _comments_in(earlier), None
    if comments or len(earlier) < _MOST_EDITED:
        text = _edited(earlier, fields_of(Plan.model_validate(read)), fields)
    text = text or syntax.write(schema | fields)
    kept = set(_comments_in(text))
    return text + "".join(f"{each}\n" for each in comments if each not in kept)


def _edited(earlier: str, old: dict[str, Any], new: dict[str, Any]) -> str | None:
    """None unless it reads back as the new plan. Changing an item that has aliases would change them too."""
    editor, written = ruamel.yaml.YAML(), io.StringIO()
    editor.preserve_quotes, editor.width = True, 4096
    with suppress(ruamel.yaml.YAMLError, InputError, KeyError, ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore", ruamel.yaml.error.YAMLWarning)
        _, indent, offset = load_yaml_guess_indent(earlier)
        editor.indent(mapping=2, sequence=(offset or 0) + 2 if indent else 2, offset=offset or 0)
        editor.dump(_merged(editor.load(earlier), old, new), written)
        if Plan.model_validate(read_yaml(written.getvalue())) == Plan.model_validate(new):
            return written.getvalue()
    return None


def _merged(node: Any, old: Any, new: Any) -> Any:
    """The file's `node`, which stands for `old`, changed as little as it takes to stand for `new`."""
    if old == new:
        return node
    if isinstance(node, CommentedMap) and isinstance(old, dict) and isinstance(new, dict):
        for key in [each for each in old if each not in new]:
            del node[key]
        for key, value in new.items():
            if old.get(key) != value:
                node[key] = _merged(node.get(key), old.get(key), value)
        return node
    if isinstance(node, CommentedSeq) and _holds_items(old) and _holds_items(new):
        before, after = ([json.dumps(each, sort_keys=True) for each in items] for items in (old, new))
        for _, first, last, start, end in reversed(
            difflib.SequenceMatcher(None, before, after, False).get_opcodes()
        ):
            paired = min(last - first, end - start)
            for index in reversed(range(first + paired, last)):
                del node[index]
            for step in reversed(range(paired, end - start)):
                node.insert(first + paired, _fresh(new[start + step]))
            for step in range(paired):
                node[first + step] = _merged(node[first + step], old[first + step], new[start + step])
        return node
    return _fresh(new)


def _holds_items(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)


def _fresh(value: Any) -> Any:
    """With coordinates on one line, as `Plan.save` has them."""
    if isinstance(value, dict):
        return CommentedMap({key: _fresh(each) for key, each in value.items()})
    if isinstance(value, list):
        node = CommentedSeq(map(_fresh, value))
        if not _holds_items(value):
            node.fa.set_flow_style()
        return node
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _comments_in(text: str) -> list[str]:
    """They are all that lies between tokens."""
    comments, reached = [], 0
    with suppress(yaml.YAMLError):
        tokens: Any = yaml.scan(text.replace("\xa0", " "), yaml.SafeLoader) if "#" in text else ()
        for token in tokens:
            between = text[reached : token.start_mark.index].splitlines()
            comments += [line[line.index("#") :].rstrip() for line in between if "#" in line]
            reached = max(reached, token.end_mark.index)
    return comments
