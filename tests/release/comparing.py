"""Comparisons of the release with today's code, which allow additions and nothing else."""

# These map each cause that has occurred to its count, so their keys vary from run to run.
_TALLIES = {"failures", "refused"}


def differences(old, new, path=""):
    """The places where `new` lacks or alters a value of `old`. A map may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = [f"{path}/{key} is gone" for key in old if key not in new]
        for key in old.keys() & new.keys():
            found += differences(old[key], new[key], f"{path}/{key}")
        return found
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = enumerate(zip(old, new, strict=True))
        return [found for at, pair in pairs for found in differences(*pair, f"{path}/{at}")]
    return [] if old == new else [f"{path} was {old!r}, and is {new!r}"]


def lost_fields(old, new):
    """The fields of the JSON value `old` that `new` lacks, or holds with another type."""
    before, now = _fields(old), _fields(new)
    # A list of plain values, such as advice, may be empty now. One of objects would hide fields.
    gone = [path for path in before if path not in now and not path.endswith("[]")]
    typed = [path for path in before if before[path] and now.get(path)]
    return gone + [path for path in typed if not before[path] & now[path]]


def _fields(value, path="", found=None):
    """Each field's path, with the types seen there. A null says nothing of the type."""
    found = {} if found is None else found
    types = found.setdefault(path, set())
    if value is not None:
        types.add(float if type(value) is int else type(value))
    if isinstance(value, list):
        for element in value:
            _fields(element, f"{path}[]", found)
    elif isinstance(value, dict) and path.rpartition("/")[2] not in _TALLIES:
        for key, field in value.items():
            _fields(field, f"{path}/{key}", found)
    return found
