"""A numba type for `LANES` float64 values, with the few operations the loops need.

Left to itself, LLVM keeps to 256-bit vectors on many AVX-512 processors and never
uses the hardware's reciprocal root. Explicit vectors get both without touching
numba's settings, and LLVM lowers them to whatever the target has (AVX2, NEON).

`+`, `-`, `*` and `/` work lane by lane. Indices count elements of a C-contiguous
array's flat data, and are not checked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, codegen, config
from numba.extending import models, register_model

from .jit import helper, inline, jit

# Callers leave out the first argument, the typing context, which mypy cannot know.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic

_FEATURES = config.CPU_FEATURES  # type: ignore[attr-defined]
if _FEATURES is None:
    _FEATURES = codegen.get_host_cpu_features()

#: Two machine registers' worth, so that two chains of arithmetic are in flight.
if "+avx512f" in _FEATURES.split(","):
    LANES = 16
elif {"+avx2", "+fma"} <= set(_FEATURES.split(",")):
    LANES = 8
else:
    LANES = 4
# The instructions follow from the lanes, so that the two cannot disagree.
AVX512, AVX2 = LANES == 16, LANES == 8

CELLS_AN_OCTAVE = 64  # of a table for `look_up`

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_INT32 = ir.IntType(32)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(f"stereolib.float64x{LANES}")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


vector = VectorType()


def _shuffle(builder: Any, a: Any, b: Any, lanes: Any) -> Any:
    order = ir.Constant(ir.VectorType(_INT32, len(lanes)), list(lanes))
    return builder.shuffle_vector(a, b, order)


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    signature = ir.FunctionType(result, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, args)


def _broadcast(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == vector:
        return value
    value = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(None), value, _INT32(0))
    return _shuffle(builder, first, first, [0] * LANES)


def _lanewise(result: Any, kinds: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """An intrinsic's signature and code, with scalar arguments broadcast."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(signature.args, args, strict=True)
        return emit(builder, *(_broadcast(context, builder, *p) for p in pairs))

    return result(*kinds), generate


def _register(operation: Any, instruction: str) -> None:
    """Emit the instruction in place: `overload` would compile a function for it."""

    @extending.type_callable(operation)
    def _(_: Any) -> Any:
        return lambda a, b: vector if vector in (a, b) else None

    generate = _lanewise(vector, (), getattr(ir.IRBuilder, instruction))[1]
    for kinds in (vector, vector), (vector, types.Number), (types.Number, vector):
        extending.lower_builtin(operation, *kinds)(generate)


_register(operator.add, "fadd")
_register(operator.sub, "fsub")
_register(operator.mul, "fmul")
_register(operator.truediv, "fdiv")


def _llvm(name: str) -> Callable[..., Any]:
    return lambda b, *args: _call(b, f"llvm.{name}.v{LANES}f64", _VECTOR, *args)


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """`value` in every lane."""
    return _lanewise(vector, (value,), lambda builder, v: v)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c."""
    return _lanewise(vector, (a, b, c), _llvm("fmuladd"))


@intrinsic
def fnma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """c - a * b."""
    return _lanewise(
        vector, (a, b, c), lambda ib, a, b, c: _llvm("fmuladd")(ib, ib.fneg(a), b, c)
    )


@intrinsic
def sqrt(_: Any, a: Any) -> Any:
    return _lanewise(vector, (a,), _llvm("sqrt"))


@intrinsic
def where_less(_: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes where a < b, and `no` in the rest."""
    return _lanewise(
        vector,
        (a, b, yes, no),
        lambda ib, a, b, yes, no: ib.select(ib.fcmp_ordered("<", a, b), yes, no),
    )


def _any(builder: Any, flags: Any) -> Any:
    bits = builder.bitcast(flags, ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@intrinsic
def any_less(_: Any, a: Any, b: Any) -> Any:
    """Whether a < b in some lane."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return _any(builder, builder.fcmp_ordered("<", a, b))

    return _lanewise(types.boolean, (a, b), emit)


@intrinsic
def any_nan(_: Any, a: Any) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        return _any(builder, builder.fcmp_unordered("uno", a, a))

    return _lanewise(types.boolean, (a,), emit)


@intrinsic
def total(_: Any, a: Any) -> Any:
    """The sum of the lanes, always in the same order."""

    def emit(builder: Any, a: Any) -> Any:
        while (size := a.type.count) > 1:
            low = _shuffle(builder, a, a, range(size // 2))
            a = builder.fadd(low, _shuffle(builder, a, a, range(size // 2, size)))
        return builder.extract_element(a, _INT32(0))

    return _lanewise(types.float64, (a,), emit)


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, ..., LANES - 1."""
    return _lanewise(vector, (), lambda b: _VECTOR([float(i) for i in range(LANES)]))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return vector(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, vector), generate


@intrinsic
def look_up(_: Any, table: Any, a: Any, offset: Any) -> Any:
    """A piecewise polynomial of a ≥ 0, with `CELLS_AN_OCTAVE` cells in each octave.

    The leading bits of a, plus `offset`, are a row of six coefficients in the table.
    Its variable is what the other bits hold: a less the start of its cell.
    """
    shift = _INTEGERS([53 - CELLS_AN_OCTAVE.bit_length()] * LANES)
    two = ir.VectorType(ir.DoubleType(), 2)

    def joined(builder: Any, parts: list[Any]) -> Any:
        while len(parts) > 1:
            lanes = range(2 * parts[0].type.count)
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [_shuffle(builder, low, high, lanes) for low, high in pairs]
        return parts[0]

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        data = builder.bitcast(data, two.as_pointer())
        leading = builder.lshr(builder.bitcast(args[1], _INTEGERS), shift)
        start = builder.bitcast(builder.shl(leading, shift), _VECTOR)
        rest = builder.fsub(args[1], start)
        # Adding 2^52 leaves a whole number in the low bits of its float.
        whole = builder.fadd(args[2], _VECTOR([1.5 * 2.0**52] * LANES))
        whole = builder.sub(
            builder.bitcast(whole, _INTEGERS), _INTEGERS([0x4338 << 48] * LANES)
        )
        rows = builder.add(leading, whole)
        rows = builder.add(rows, builder.add(rows, rows))
        places = [
            builder.gep(data, [builder.extract_element(rows, _INT32(lane))])
            for lane in range(LANES)
        ]
        # Loading two coefficients at a time and sorting them beats a gather.
        value = None
        for pair in (2, 1, 0):
            loaded = [
                builder.load(builder.gep(p, [_INT32(pair)]), align=8) for p in places
            ]
            even, odd = joined(builder, loaded[::2]), joined(builder, loaded[1::2])
            for which in (1, 0):
                lanes = [i - i % 2 + which + i % 2 * LANES for i in range(LANES)]
                term = _shuffle(builder, even, odd, lanes)
                value = (
                    term
                    if value is None
                    else _llvm("fmuladd")(builder, value, rest, term)
                )
        return value

    return vector(table, vector, vector), generate


@intrinsic
def rough_rsqrt(_: Any, a: Any) -> Any:
    """1/sqrt(a): to 14 bits on AVX-512, to 11 on AVX2, and in full elsewhere."""

    def by_halves(builder: Any, a: Any, name: str, masked: bool) -> Any:
        halves = [_shuffle(builder, a, a, range(i, i + 8)) for i in (0, 8)]
        calls = ([h, h, ir.IntType(8)(-1)] if masked else [h] for h in halves)
        low, high = (_call(builder, name, args[0].type, *args) for args in calls)
        return _shuffle(builder, low, high, range(16))

    def emit(builder: Any, a: Any) -> Any:
        if AVX512:
            return by_halves(builder, a, "llvm.x86.avx512.rsqrt14.pd.512", True)
        if not AVX2:
            return builder.fdiv(_VECTOR([1.0] * LANES), _llvm("sqrt")(builder, a))
        # AVX2 has the instruction for float32 only, and converts slowly. But with its
        # exponent's bias changed and its bits moved up by 3, a float64 has its float32
        # in its upper half. What the lower half becomes is below the 11 good bits.
        bias, three = _INTEGERS([(1023 - 127) << 52] * LANES), _INTEGERS([3] * LANES)
        bits = builder.shl(builder.sub(builder.bitcast(a, _INTEGERS), bias), three)
        singles = builder.bitcast(bits, ir.VectorType(ir.FloatType(), 16))
        rough = by_halves(builder, singles, "llvm.x86.avx.rsqrt.ps.256", False)
        bits = builder.add(builder.lshr(builder.bitcast(rough, _INTEGERS), three), bias)
        return builder.bitcast(bits, _VECTOR)

    return _lanewise(vector, (a,), emit)


@intrinsic
def _low_bits_as_exponent(_: Any, a: Any) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        shifted = builder.shl(builder.bitcast(a, _INTEGERS), _INTEGERS([52] * LANES))
        return builder.bitcast(shifted, _VECTOR)

    return _lanewise(vector, (a,), emit)


@inline
def rsqrt(a: Any) -> Any:
    """1/sqrt(a) to full precision, for a from 1e-37 to 1e37."""
    return refined_rsqrt(a, rough_rsqrt(a))


@inline
def refined_rsqrt(a: Any, y: Any) -> Any:
    """The same, from y = `rough_rsqrt(a)`."""
    if not (AVX512 or AVX2):
        return y
    # The series for (1 - e)^(-1/2), until the next term is below 1e-16.
    e = fnma(a * y, y, 1.0)
    third = splat(5 / 16) if AVX512 else fma(e, 35 / 128, 5 / 16)
    return fma(y * e, fma(fma(e, third, 3 / 8), e, 1 / 2), y)


_ROUNDER = 1.5 * 2.0**52 + 1023  # adding it rounds, and biases a float64 exponent
_LOG2_E = 1.4426950408889634
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_TAYLOR = tuple(1 / float(np.prod(np.arange(1.0, k + 1))) for k in range(12, -1, -1))


@inline
def exp(a: Any) -> Any:
    """exp(a) to about 2e-16, for a below 700; 0 for a below -708."""
    safe = where_less(a, -708.0, 0.0, a)
    biased = fma(safe, _LOG2_E, _ROUNDER)
    whole = biased - _ROUNDER
    rest = fnma(whole, _LN2_LOW, fnma(whole, _LN2_HIGH, safe))
    series = splat(_TAYLOR[0])
    for k in range(1, len(_TAYLOR)):
        series = fma(series, rest, _TAYLOR[k])
    return where_less(a, -708.0, 0.0, series * _low_bits_as_exponent(biased))


def prefer_wide_vectors() -> None:
    """Let LLVM use 512-bit vectors, if there are any, in the caller's plain loops."""


extending.type_callable(prefer_wide_vectors)(lambda _: lambda: types.none)


@extending.lower_builtin(prefer_wide_vectors)
def _set_vector_width(context: Any, builder: Any, *_: Any) -> Any:
    # The attributes are a set, whose own `add` refuses any that llvmlite does not list.
    set.add(builder.function.attributes, '"prefer-vector-width"="512"')
    return context.get_dummy_value()


@jit
def _to_cache_line(array: Any) -> Any:
    """How many elements come before the first that starts one."""
    return -np.int64(array.ctypes.data) % 64 // 8


@helper
def aligned_zeros(size: int) -> Any:
    """A flat array that starts on a cache line."""
    raw = np.zeros(size + 8)
    skip = _to_cache_line(raw)
    return raw[skip : skip + size]
