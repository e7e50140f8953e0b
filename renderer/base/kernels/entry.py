"""The machine code between Python and a kernel: a built-in function that checks and unpacks the arguments.

numba's own needs numba at run time, and often takes longer to compile than the kernel does. This one uses nothing but
Python's C API and the layout of numpy's arrays. Its `self` is a tuple: NotImplemented, and then `arguments.guards`.
"""

import ctypes
from functools import reduce
from itertools import count
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import callconv, cgutils

from renderer.base.kernels.arguments import ArrayKind, Kind, TupleKind
from renderer.base.kernels.lowering import call_inline

_types: Any = numba.types

_INT, _LONG, _DOUBLE = ir.IntType(32), ir.IntType(64), ir.DoubleType()
_SIZE = ir.IntType(8 * ctypes.sizeof(ctypes.c_ssize_t))
_POINTER = ir.IntType(8).as_pointer()
_HEADER = [ir.ArrayType(ir.IntType(8), object.__basicsize__ - ctypes.sizeof(ctypes.c_void_p)), _POINTER]
_OBJECT = ir.LiteralStructType(_HEADER)
_ARRAY = ir.LiteralStructType([*_HEADER, _POINTER, _INT, *[_SIZE.as_pointer()] * 2, _POINTER, _POINTER, _INT])
_CLASS, _DATA, _DIMENSIONS, _SHAPE, _STRIDES, _BASE, _DTYPE, _FLAGS = range(1, 9)
_C_CONTIGUOUS, _WRITEABLE = 0x1, 0x400
_PY_EQ = 2


def numba_type(kind: Kind) -> Any:
    if isinstance(kind, ArrayKind):
        layout = "C" if kind.is_contiguous else "A"
        return _types.Array(numba_type(kind.dtype), kind.dimensions, layout, readonly=not kind.is_writable)
    if isinstance(kind, TupleKind):
        return _types.BaseTuple.from_types([numba_type(item) for item in kind.items], kind.cls)
    return _types.none if kind is None else numba.from_dtype(kind)


def entry_module(context: Any, name: str, kernel: Any, kinds: tuple[Kind, ...]) -> Any:
    """`kernel` is numba's descriptor of the compiled function."""
    module = context.create_module(name)
    function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER, _POINTER.as_pointer(), _SIZE]), name)
    _Entry(context, function).emit(kernel, kinds)
    return module


class _Entry:
    def __init__(self, context: Any, function: Any) -> None:
        self.context, self.builder = context, ir.IRBuilder(function.append_basic_block())
        self.guards, self.arguments, _ = function.args
        self.guard_numbers = count(1)
        self.mismatch = function.append_basic_block("mismatch")
        with self.builder.goto_block(self.mismatch):
            not_implemented = self.item(self.guards, 0)
            self.call("Py_IncRef", ir.VoidType(), not_implemented)
            self.builder.ret(not_implemented)

    def emit(self, kernel: Any, kinds: tuple[Kind, ...]) -> None:
        builder = self.builder
        objects = [builder.load(builder.gep(self.arguments, [_SIZE(place)])) for place in range(len(kinds))]
        values = [self.unpack(each, kind) for each, kind in zip(objects, kinds, strict=True)]
        with builder.if_then(cgutils.is_not_null(builder, self.call("PyErr_Occurred", _POINTER))):
            builder.ret(_POINTER(None))  # An integer was too large.

        thread = self.call("PyEval_SaveThread", _POINTER)
        exception = cgutils.alloca_once(builder, callconv.excinfo_ptr_t)
        status, result = call_inline(self.context, builder, kernel, values, exception)
        self.call("PyEval_RestoreThread", ir.VoidType(), thread)

        with builder.if_then(builder.icmp_signed(">", status, status.type(0)), likely=False):
            pickled, size = (builder.extract_value(builder.load(builder.load(exception)), field) for field in range(2))
            builder.ret(self.call("PyBytes_FromStringAndSize", _POINTER, pickled, builder.sext(size, _SIZE)))
        letters, numbers = self.pack(result, kernel.restype)
        build = self.declare("Py_BuildValue", ir.FunctionType(_POINTER, [_POINTER], var_arg=True))
        builder.ret(builder.call(build, [self.context.insert_const_string(builder.module, letters), *numbers]))

    def unpack(self, value: Any, kind: Kind) -> Any:
        self.require_equal(self.field(value, _OBJECT, _CLASS), self.next_guard())
        if isinstance(kind, ArrayKind):
            return self.unpack_array(value, kind)
        if isinstance(kind, TupleKind):
            self.require_equal(self.call("PyTuple_Size", _SIZE, value), _SIZE(len(kind.items)))
            items = [self.unpack(self.item(value, place), item) for place, item in enumerate(kind.items)]
            return self.context.make_tuple(self.builder, numba_type(kind), items)
        return self.context.get_dummy_value() if kind is None else self.unpack_number(value, kind)

    def unpack_array(self, value: Any, kind: ArrayKind) -> Any:
        builder, dtype = self.builder, self.field(value, _ARRAY, _DTYPE)
        self.require_equal(self.call("PyObject_RichCompareBool", _INT, dtype, self.next_guard(), _INT(_PY_EQ)), _INT(1))
        self.require_equal(self.field(value, _ARRAY, _DIMENSIONS), _INT(kind.dimensions))
        flags = builder.and_(self.field(value, _ARRAY, _FLAGS), _INT(_C_CONTIGUOUS | _WRITEABLE))
        self.require_equal(flags, _INT(_C_CONTIGUOUS * kind.is_contiguous | _WRITEABLE * kind.is_writable))

        shape, strides = (
            [builder.load(builder.gep(sizes, [_SIZE(axis)])) for axis in range(kind.dimensions)]
            for sizes in (self.field(value, _ARRAY, _SHAPE), self.field(value, _ARRAY, _STRIDES))
        )
        model = self.context.data_model_manager[numba_type(kind)]
        data_type = model.get_model(model.get_field_position("data")).get_value_type()
        fields = {
            "nitems": reduce(builder.mul, shape, _SIZE(1)),
            "itemsize": _SIZE(kind.dtype.itemsize),
            "data": builder.bitcast(self.field(value, _ARRAY, _DATA), data_type),
            "shape": cgutils.pack_array(builder, shape, _SIZE),
            "strides": cgutils.pack_array(builder, strides, _SIZE),
        }
        array = model.get_value_type()(None)
        for name, field in fields.items():
            array = builder.insert_value(array, field, model.get_field_position(name))
        return array

    def unpack_number(self, value: Any, dtype: np.dtype[Any]) -> Any:
        if dtype.kind == "b":
            return self.builder.trunc(self.call("PyObject_IsTrue", _INT, value), ir.IntType(1))
        function, result, widest = {
            "i": ("PyLong_AsLongLong", _LONG, _types.int64),
            "u": ("PyLong_AsUnsignedLongLongMask", _LONG, _types.uint64),
            "f": ("PyFloat_AsDouble", _DOUBLE, _types.float64),
        }[dtype.kind]
        return self.context.cast(self.builder, self.call(function, result, value), widest, numba_type(dtype))

    def pack(self, value: Any, kind: Any) -> tuple[str, list[Any]]:
        """The format and the arguments for `Py_BuildValue`."""
        builder, kind = self.builder, _types.unliteral(kind)
        if kind == _types.none:
            return "", []
        if isinstance(kind, _types.BaseAnonymousTuple) and _types.none not in kind:
            items = [self.pack(builder.extract_value(value, place), item) for place, item in enumerate(kind)]
            return f"({''.join(letters for letters, _ in items)})", [each for _, numbers in items for each in numbers]
        if isinstance(kind, _types.Boolean):
            long = ir.IntType(8 * ctypes.sizeof(ctypes.c_long))
            return "N", [self.call("PyBool_FromLong", _POINTER, builder.zext(value, long))]
        if isinstance(kind, _types.Integer):
            return "L" if kind.signed else "K", [self.context.cast(builder, value, kind, _types.int64)]
        if isinstance(kind, _types.Float):
            return "d", [self.context.cast(builder, value, kind, _types.float64)]
        raise TypeError(f"A kernel returns None, a number or a plain tuple of numbers, but not {kind}.")

    def require_equal(self, found: Any, expected: Any) -> None:
        matched = self.builder.append_basic_block()
        self.builder.cbranch(self.builder.icmp_unsigned("==", found, expected), matched, self.mismatch)
        self.builder.position_at_end(matched)

    def next_guard(self) -> Any:
        return self.item(self.guards, next(self.guard_numbers))

    def item(self, items: Any, place: int) -> Any:
        return self.call("PyTuple_GetItem", _POINTER, items, _SIZE(place))

    def field(self, value: Any, layout: Any, place: int) -> Any:
        record = self.builder.bitcast(value, layout.as_pointer())
        return self.builder.load(self.builder.gep(record, [_INT(0), _INT(place)]))

    def call(self, name: str, result: Any, *values: Any) -> Any:
        return self.builder.call(self.declare(name, ir.FunctionType(result, [each.type for each in values])), values)

    def declare(self, name: str, signature: Any) -> Any:
        return cgutils.get_or_insert_function(self.builder.module, signature, name)
