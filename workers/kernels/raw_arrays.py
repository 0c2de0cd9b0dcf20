"""Arrays as a bare address and a length, inside kernels.

Numba passes an array as seven words and tests every index for a negative value. The search
hands some twenty arrays to each of its small functions, so that would cost much of its speed
and most of its time to compile. Rows take no negative index and no slice.
"""

import operator
from typing import Any

import numba.extending
from numba.core import cgutils
from numba.np import arrayobj

_numba: Any = numba  # its extension interface has no usable types
_tools: Any = cgutils
_arrays: Any = arrayobj
_types = _numba.types
_signature_of = _numba.core.typing.signature


class _Rows(_types.Type):  # type: ignore[misc, name-defined]
    def __init__(self, array: Any) -> None:
        self.array = array
        super().__init__(name=f"Rows({array})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Rows", (self.array,)


@_numba.extending.register_model(_Rows)
class _RowsModel(_numba.extending.models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, rows: _Rows) -> None:
        members = [("data", _types.CPointer(rows.array.dtype)), ("size", _types.intp)]
        super().__init__(manager, rows, members)


def _type_bare(_context: Any, arrays: Any) -> Any:
    fields = [_Rows(f) if isinstance(f, _types.Array) and f.ndim == 1 else f for f in arrays]
    result = _types.NamedTuple(fields, arrays.instance_class)

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        values = _tools.unpack_tuple(builder, arguments[0])
        for index, field in enumerate(fields):
            if isinstance(field, _Rows):
                array = context.make_array(field.array)(context, builder, values[index])
                rows = context.make_helper(builder, field)
                rows.data, rows.size = array.data, array.nitems
                values[index] = rows._getvalue()
        return context.make_tuple(builder, result, values)

    return result(arrays), emit


# In a kernel: the same named tuple, with rows in place of its contiguous one-dimensional arrays.
bare = _numba.extending.intrinsic(_type_bare)


def _type_len(_context: Any) -> Any:
    return lambda rows: _types.intp if isinstance(rows, _Rows) else None


def _type_get(_context: Any) -> Any:
    def typer(rows: Any, _index: Any) -> Any:
        return (
            _signature_of(rows.array.dtype, rows, _types.intp) if isinstance(rows, _Rows) else None
        )

    return typer


def _type_set(_context: Any) -> Any:
    def typer(rows: Any, _index: Any, _value: Any) -> Any:
        return (
            _signature_of(_types.none, rows, _types.intp, rows.array.dtype)
            if isinstance(rows, _Rows)
            else None
        )

    return typer


def _address(builder: Any, arguments: Any) -> Any:
    return builder.gep(builder.extract_value(arguments[0], 0), [arguments[1]], inbounds=True)


def _emit_len(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


def _emit_get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _arrays.load_item(
        context, builder, signature.args[0].array, _address(builder, arguments)
    )


def _emit_set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = signature.args[0].array
    _arrays.store_item(context, builder, array, arguments[2], _address(builder, arguments))
    return context.get_dummy_value()


_numba.extending.type_callable(len)(_type_len)
_numba.extending.type_callable(operator.getitem)(_type_get)
_numba.extending.type_callable(operator.setitem)(_type_set)
_numba.extending.lower_builtin(len, _Rows)(_emit_len)
_numba.extending.lower_builtin(operator.getitem, _Rows, _types.intp)(_emit_get)
_numba.extending.lower_builtin(operator.setitem, _Rows, _types.intp, _types.Any)(_emit_set)
