"""The objects in an R file, parsed by rdata, which is taught here to get past what no table needs."""

import re
from collections.abc import Iterator
from typing import Any

from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from rankmanova.core.limits import MAX_SUBJECTS

_USUAL_START = re.compile(rb"(RDX[23]\n)?X\n")
_LIST, _WEAK_REFERENCE, _RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 2, 23, 24, 248, 250, 252
_CALL, _CODE, _REPEAT, _FIRST_OF_REPEATS, _WITH_ATTRIBUTES = 6, 21, 243, 244, (239, 240)
_IN_BYTE_CODE = (_LIST, _CALL, _CODE, _REPEAT, _FIRST_OF_REPEATS, *_WITH_ATTRIBUTES)
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10


def parse_objects(content: bytes) -> tuple[list[tuple[Any, Any]], str | None]:
    """A workspace's objects with their names' symbols, or one object with None; and the file's encoding."""
    if start := _USUAL_START.match(content):
        parser = _Parser(
            memoryview(content)[start.end() :], expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP
        )
        encoding = parser.parse_extra_info(parser.parse_versions()).encoding
        return list(parser.workspace()) if start[1] else [(None, parser.parse_R_object())], encoding
    parsed = parse_data(content)
    is_workspace = parsed.object.info.type is RObjectType.LIST
    return list(pairs(parsed.object)) if is_workspace else [(None, parsed.object)], parsed.extra.encoding


def pairs(node: Any) -> Iterator[tuple[Any, Any]]:
    """The tags and values of a pairlist."""
    while node is not None and node.info.type is RObjectType.LIST:
        yield node.tag, node.value[0]
        node = node.value[1]


def _nothing() -> RObject:
    return RObject(RObjectInfo(RObjectType.NIL, False, False, False, 0, 0), None, None, None, None)


class _Parser(ParserXDR):
    def workspace(self) -> Iterator[tuple[Any, Any]]:
        """In a loop: rdata's recursion would end at a few hundred objects."""
        references: list[RObject] = []
        while self.parse_int() == _LIST | _HAS_TAG:
            yield self.parse_R_object(references), self.parse_R_object(references)

    def parse_R_object(self, references: Any = None, _: Any = None, info_int: Any = None) -> RObject:
        references = [] if references is None else references
        if info_int in _IN_BYTE_CODE:
            return self._byte_code_part(references, info_int)
        place = self.file.tell()
        flags = self.parse_int()
        kind = flags & 0xFF
        if kind not in (_WEAK_REFERENCE, _RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND):
            self.file.seek(place)
            return super().parse_R_object(references)
        if kind == _RAW:
            self.parse_string(self.parse_int())
        elif kind == _PACKAGE:
            self.parse_int()
            self._parse_vector_value(references)
        if kind in (_WEAK_REFERENCE, _PACKAGE):
            references.append(_nothing())
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return _nothing()

    def _byte_code_part(self, references: Any, kind: int) -> RObject:
        """Reads past a compiled body or a call in one."""
        if kind == _CODE:
            self._parse_bytecode(references, [])
        elif kind == _REPEAT:
            self.parse_int()
        else:
            if kind == _FIRST_OF_REPEATS:
                _, kind = self.parse_int(), self.parse_int()
            for _ in range(1 + (kind in _WITH_ATTRIBUTES)):  # attributes, if it has them, and the tag
                self.parse_R_object(references)
            for _ in range(2):
                self.parse_R_object(references, None, self.parse_int())
        return _nothing()

    def expand_altrep_to_object(self, info: RObject, state: RObject) -> tuple[RObjectInfo, Any]:
        symbol = info.value[0].referenced_object or info.value[0]
        name = symbol.value.value
        if name == b"wrap_list":
            return state.value[0].info, state.value[0].value
        if name not in DEFAULT_ALTREP_MAP or (name.startswith(b"compact") and state.value[0] > MAX_SUBJECTS):
            return _nothing().info, None
        if name.startswith(b"compact") and state.value[2] < 0:  # rdata cuts a falling sequence short
            kind, rising = super().expand_altrep_to_object(info, _rising(state))
            return kind, rising[::-1]
        return super().expand_altrep_to_object(info, state)


def _rising(state: RObject) -> RObject:
    length, first, step = state.value
    return RObject(state.info, [length, first + (length - 1) * step, -step], None, None, None)
