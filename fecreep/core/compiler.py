"""numba's compiler, made to spend less time on code that gains nothing from it."""

from typing import Any

from numba.core import cgutils, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


class QuickCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [(_Lowering if each is NativeLowering else each, name) for each, name in pipeline.passes]
        pipeline.finalize()
        return [pipeline]


class CompilerWithoutAliases(QuickCompiler):
    """Tells LLVM that no two arguments overlap, as numba does for its own parallel loops."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


class _Library(JITCodeLibrary):
    """Does not optimise the code that unpacks Python's arguments. That takes a seventh of the time, to save 0.1 µs."""

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if ir_module.name == "wrapper" and function.blocks:
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(ir_module)


class _Lower(Lower):
    """Reaches one float or integer of an array directly. numba first copies the array's record, each time."""

    def _address(self, array: Any, index: Any) -> Any:
        """None for any other kind of indexing."""
        kind = self.typeof(array.name)
        index_kind = self.typeof(index.name)
        several = isinstance(index_kind, types.BaseTuple)
        kinds = list(index_kind) if several else [index_kind]
        if not (isinstance(kind, types.Array) and isinstance(kind.dtype, types.Float | types.Integer) and kind.aligned):
            return None
        if len(kinds) != kind.ndim or not all(isinstance(each, types.Integer) for each in kinds):
            return None
        if self.context.enable_boundscheck:
            return None
        builder = self.builder
        record = self.loadvar(array.name)
        model = self.context.data_model_manager[kind]
        shape, strides = (
            cgutils.unpack_tuple(builder, model.get(builder, record, key)) for key in ("shape", "strides")
        )
        values = cgutils.unpack_tuple(builder, self.loadvar(index.name)) if several else [self.loadvar(index.name)]
        places = []
        for value, each, length in zip(values, kinds, shape, strict=True):
            place = self.context.cast(builder, value, each, types.intp if each.signed else types.uintp)
            if each.signed:  # a negative index counts from the end
                place = builder.select(cgutils.is_neg_int(builder, place), builder.add(place, length), place)
            places.append(place)
        data = model.get(builder, record, "data")
        return cgutils.get_item_pointer2(self.context, builder, data, shape, strides, kind.layout, places)

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if (address := self._address(value, index)) is None:
            return super().lower_getitem(resty, expr, value, index, signature)
        return self.context.cast(self.builder, self.builder.load(address), signature.return_type, resty)

    def lower_setitem(self, target_var: Any, index_var: Any, value_var: Any, signature: Any) -> Any:
        if (address := self._address(target_var, index_var)) is None:
            return super().lower_setitem(target_var, index_var, value_var, signature)
        kinds = self.typeof(value_var.name), self.typeof(target_var.name).dtype
        return self.builder.store(self.context.cast(self.builder, self.loadvar(value_var.name), *kinds), address)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "fecreep_lowering"
    lowering_class = _Lower
