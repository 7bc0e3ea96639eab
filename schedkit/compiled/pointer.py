"""Passes a state between compiled functions as one pointer.

numba passes a NamedTuple by value: seven words for each array in it, at every call.
"""

import hashlib
from typing import Any, Protocol, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, register_model

T = TypeVar("T")


class _Borrowed(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Borrowed[{target}]")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        # The full name spells out every field, which bloats each symbol that mentions it.
        layout = f"{self.target.instance_class.__module__} {self.target.fields} {self.target}"
        return f"Borrowed{hashlib.sha256(layout.encode()).hexdigest()[:12]}", ()

    def field(self, name: str) -> Any:
        found = self.target[self.target.fields.index(name)]
        return _Borrowed(found) if isinstance(found, types.BaseNamedTuple) else found


@register_model(_Borrowed)
class _BorrowedModel(models.PrimitiveModel):
    def __init__(self, manager: Any, borrowed: _Borrowed) -> None:
        pointer = manager.lookup(borrowed.target).get_value_type().as_pointer()
        super().__init__(manager, borrowed, pointer)


@infer_getattr
class _BorrowedFields(AttributeTemplate):
    key = _Borrowed

    def generic_resolve(self, borrowed: _Borrowed, name: str) -> Any:
        return borrowed.field(name) if name in borrowed.target.fields else None


@lower_getattr_generic(_Borrowed)
def _load_field(context: Any, builder: Any, borrowed: _Borrowed, pointer: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, borrowed.target.fields.index(name))
    field = borrowed.field(name)
    if isinstance(field, _Borrowed):
        return address
    return impl_ret_borrowed(context, builder, field, _load_constant(builder, address))


def _load_constant(builder: Any, address: Any) -> Any:
    """A tuple never changes, so no store into its arrays need make LLVM read its fields again."""
    kind = address.type.pointee
    if not isinstance(kind, ir.Aggregate):
        value = builder.load(address)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = ir.Constant(kind, ir.Undefined)
    for index in range(len(kind)):
        part = _load_constant(builder, cgutils.gep_inbounds(builder, address, 0, index))
        value = builder.insert_value(value, part, index)
    return value


@intrinsic
def _address_of(_typing: Any, state: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = cgutils.alloca_once_value(builder, arguments[0])
        # An empty instruction that LLVM cannot see through keeps the loads behind this store.
        barrier = ir.FunctionType(address.type, [address.type])
        return builder.asm(barrier, "", "=r,0,~{memory}", [address], True)

    return _Borrowed(state)(state), generate


class _Borrow(Protocol):
    def __call__(self, state: T, /) -> T: ...


borrow: _Borrow = _address_of
"""In a kernel, turns its NamedTuple argument into a pointer that reads like the tuple itself."""
