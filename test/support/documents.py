"""Comparing JSON documents."""

import json


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def keys_of(old, new):
    """Return `new` as JSON values, without the keys that `old` does not have.

    The result equals `old` if a later version has kept all of it, whatever it has added.
    """
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: keys_of(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, (list, tuple)) and len(old) == len(new):
        return [keys_of(*pair) for pair in zip(old, new)]
    return new
