"""Messages on their way from one shard to another, pickled as plainly as can be.

The wire format would round their numbers, and a result would then depend on the shards.
"""

import dataclasses
import io
import pickle
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np

from peerprofile.protocol.messages import ANSWERS, Card, Entry, Message
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.vectors import Array
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.fingerprint import Fingerprint

_Reducer = Callable[[Any], Any]


class Parcels:
    """Packs and unpacks. What every shard has made for itself goes as a number, and not a copy."""

    def __init__(self) -> None:
        self._common: list[object] = []
        self._references: dict[int, tuple[object, tuple[int]]] = {}  # by the object's `id`
        self._reducers: dict[type, _Reducer] = {
            **{kind: _by_fields(kind) for kind in {*ANSWERS, *ANSWERS.values()}},
            **dict.fromkeys((PeerRecord, Fingerprint, Ballot), self._by_number),
            **dict.fromkeys((Entry, Card), lambda fields: (type(fields), fields[:])),
            np.ndarray: lambda array: (_array, (array.tobytes(), array.shape)),
        }

    def note_common(self, *objects: PeerRecord | Fingerprint | Ballot) -> None:
        """Every shard must note its own equals of these, in the same order."""
        for each in objects:
            self._references[id(each)] = _common, (len(self._common),)
            self._common.append(each)

    def pack(self, value: object) -> bytes:
        pickler = pickle.Pickler(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
        pickler.dispatch_table = self._reducers
        pickler.dump(value)
        return file.getvalue()

    def unpack(self, parcel: bytes) -> Any:
        return _Unpickler(parcel, self._common).load()

    def _by_number(self, value: object) -> Any:
        return self._references.get(id(value)) or value.__reduce_ex__(pickle.HIGHEST_PROTOCOL)


class _Unpickler(pickle.Unpickler):
    def __init__(self, parcel: bytes, common: list[object]) -> None:
        super().__init__(io.BytesIO(parcel))
        self._common = common

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (__name__, _common.__name__):
            return self._common.__getitem__
        return super().find_class(module, name)


def _common(number: int) -> object:
    """A name for pickle to write. `_Unpickler` looks the number up in its place."""
    raise NotImplementedError


def _by_fields(kind: type[Message]) -> _Reducer:
    names = [field.name for field in dataclasses.fields(kind)]
    values = attrgetter(*names)
    if len(names) == 1:
        return lambda message: (kind, (values(message),))
    return lambda message: (kind, values(message))


def _array(packed: bytes, shape: tuple[int, ...]) -> Array:
    return np.ndarray(shape, np.float64, packed)
