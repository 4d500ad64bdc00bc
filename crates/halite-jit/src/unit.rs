//! Compiling some functions, and all that they call, into one piece of code.

use std::fmt::Write;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self, AbiParam, Signature, types::I64};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Module, ModuleReloc};
use halite_ir::{Expression, Op, Site};
use halite_runtime::Runtime;
use rustc_hash::FxHashMap;

use crate::code::Code;
use crate::facts::{Facts, Size};
use crate::function::Function;
use crate::lower::{Lowering, Summary};
use crate::stack::StackAllowance;
use crate::{Emit, JitError};

/// A function that can be called.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Compiled {
    pub address: usize,
    pub uses_scratch: bool,
}

/// All that has been compiled for one program, and what compiling more reuses.
pub(crate) struct Library {
    isa: OwnedTargetIsa,
    facts: Facts,
    functions: FxHashMap<Function, Compiled>,
    code: Vec<Code>,
    stack: StackAllowance,
}

/// What compiling found out, for someone who asked.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub emit: Option<Emit>,
    pub text: String,
    pub fallbacks: Vec<(Op, Site)>,
    pub interpreted: Vec<Function>,
}

impl Library {
    pub fn new(runtime: &Runtime, isa: OwnedTargetIsa) -> Library {
        let (functions, stack) = Default::default();
        Library { isa, facts: Facts::new(runtime), functions, code: Vec::new(), stack }
    }

    pub fn get(&self, function: Function) -> Option<Compiled> {
        self.functions.get(&function).copied()
    }

    /// Compiles those of `functions` that are missing. If it fails, nothing has changed.
    pub fn compile(
        &mut self,
        runtime: &Runtime,
        functions: impl IntoIterator<Item = Function>,
        listing: &mut Listing,
    ) -> Result<(), JitError> {
        let missing: Vec<_> = functions.into_iter().filter(|f| self.get(*f).is_none()).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let mut unit = Unit::new(runtime, self, listing);
        for function in missing {
            unit.linker.resolve(function);
        }
        let mut uses_scratch = FxHashMap::default();
        while let Some((function, id)) = unit.linker.pending.pop() {
            uses_scratch.insert(function, unit.define(function, id)?.uses_scratch);
        }
        let Unit { linker: Linker { mut code, declared, .. }, stack, .. } = unit;
        let (module, _) = code.parts();
        module.finalize_definitions()?;
        for (function, id) in declared {
            let address = module.get_finalized_function(id) as usize;
            let uses_scratch = uses_scratch[&function];
            self.functions.insert(function, Compiled { address, uses_scratch });
        }
        self.code.push(code);
        self.stack = stack;
        Ok(())
    }

    /// Compiles an expression into code of its own, which can be freed before the library is.
    /// Gives `None` for one that is left to the interpreter.
    pub fn compile_expression(
        &mut self,
        runtime: &Runtime,
        expression: &Expression,
    ) -> Result<Option<(usize, Code)>, JitError> {
        if !Size::of(&expression.body.root).is_compilable() {
            return Ok(None);
        }
        let mut built = Vec::new();
        expression.body.root.walk(&mut |expr| {
            if let halite_ir::Kind::Apply(Op::Build(spec), _) = expr.kind {
                built.push(Function::Exact(spec));
            }
        });
        let mut listing = Listing::default();
        self.compile(runtime, built, &mut listing)?;
        let mut unit = Unit::new(runtime, self, &mut listing);
        let id = unit.linker.declare(3);
        let summary = unit.translate(3, |lowering| lowering.expression(expression))?;
        // An expression is at the top of the stack, so it counts as little as a leaf does.
        if !unit.stack.admit(unit.frame_size(), true, || 1) {
            return Ok(None);
        }
        unit.install(id, "expression", summary)?;
        while let Some((function, id)) = unit.linker.pending.pop() {
            unit.define(function, id)?;
        }
        let mut code = unit.linker.code;
        let (module, _) = code.parts();
        module.finalize_definitions()?;
        Ok(Some((module.get_finalized_function(id) as usize, code)))
    }
}

/// How one function calls another.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Callee {
    /// It was compiled earlier.
    Address(usize),
    /// It is part of the same unit.
    Declared(FuncId),
}

/// Finds the functions that code calls, and queues those that do not exist yet.
pub(crate) struct Linker<'a> {
    pub code: Code,
    existing: &'a FxHashMap<Function, Compiled>,
    declared: FxHashMap<Function, FuncId>,
    pending: Vec<(Function, FuncId)>,
}

impl Linker<'_> {
    pub fn resolve(&mut self, function: Function) -> Callee {
        if let Some(compiled) = self.existing.get(&function) {
            return Callee::Address(compiled.address);
        }
        if let Some(id) = self.declared.get(&function) {
            return Callee::Declared(*id);
        }
        let id = self.declare(2);
        self.declared.insert(function, id);
        self.pending.push((function, id));
        Callee::Declared(id)
    }

    /// The signature of a function from `arity` words to one.
    pub fn signature(&mut self, arity: usize) -> Signature {
        let mut signature = self.code.parts().0.make_signature();
        signature.params.resize(arity, AbiParam::new(I64));
        signature.returns.push(AbiParam::new(I64));
        signature
    }

    #[allow(clippy::expect_used, reason = "only a name that is taken can be refused")]
    fn declare(&mut self, arity: usize) -> FuncId {
        let signature = self.signature(arity);
        let (module, _) = self.code.parts();
        module.declare_anonymous_function(&signature).expect("an anonymous function has no name")
    }
}

struct Unit<'a> {
    runtime: &'a Runtime,
    facts: &'a Facts,
    isa: &'a OwnedTargetIsa,
    linker: Linker<'a>,
    stack: StackAllowance,
    listing: &'a mut Listing,
    context: Context,
    builder_context: FunctionBuilderContext,
}

impl<'a> Unit<'a> {
    fn new(runtime: &'a Runtime, library: &'a Library, listing: &'a mut Listing) -> Unit<'a> {
        let linker = Linker {
            code: Code::new(library.isa.clone()),
            existing: &library.functions,
            declared: FxHashMap::default(),
            pending: Vec::new(),
        };
        Unit {
            runtime,
            facts: &library.facts,
            isa: &library.isa,
            linker,
            stack: library.stack,
            listing,
            context: Context::new(),
            builder_context: FunctionBuilderContext::new(),
        }
    }

    fn define(&mut self, function: Function, id: FuncId) -> Result<Summary, JitError> {
        let summary = match self.translate_natively(function)? {
            Some(summary) => summary,
            None => {
                self.listing.interpreted.push(function);
                self.translate(2, |lowering| lowering.stand_in(function))?
            }
        };
        self.install(id, &function.title(self.runtime.program()), summary.clone())?;
        Ok(summary)
    }

    /// Gives `None` if the function has too much code or too large a frame.
    fn translate_natively(&mut self, function: Function) -> Result<Option<Summary>, JitError> {
        let (runtime, facts, spec) = (self.runtime, self.facts, function.spec());
        let has_own_rules = !matches!(function, Function::Refining(..));
        if has_own_rules && !facts.size(spec).is_compilable() {
            return Ok(None);
        }
        let summary = self.translate(2, |lowering| lowering.function(function))?;
        let activations = || match function {
            Function::Nested(..) if facts.is_recursive(runtime.program(), spec) => {
                runtime.limits().depth
            }
            _ => 1,
        };
        let fits =
            !has_own_rules || self.stack.admit(self.frame_size(), summary.is_leaf, activations);
        Ok(fits.then_some(summary))
    }

    /// Lowers a function and compiles it, leaving the result in `self.context`.
    fn translate(
        &mut self,
        arity: usize,
        lower: impl FnOnce(&mut Lowering<'_, 'a>),
    ) -> Result<Summary, JitError> {
        self.context.clear();
        self.context.func.signature = self.linker.signature(arity);
        self.context.set_disasm(self.listing.emit == Some(Emit::Asm));
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder_context);
        let mut lowering = Lowering::new(builder, self.runtime, self.facts, &mut self.linker);
        lower(&mut lowering);
        let summary = lowering.finish(self.isa.frontend_config());
        match self.context.compile(&**self.isa, &mut ControlPlane::default()) {
            Ok(_) => Ok(summary),
            Err(error) => Err(JitError::Rejected(format!("{:?}", error.inner))),
        }
    }

    fn frame_size(&self) -> usize {
        let layout = self.context.compiled_code().and_then(|code| code.buffer.frame_layout());
        layout.map_or(0, |layout| layout.frame_to_fp_offset as usize)
    }

    /// Copies the function in `self.context` to the unit's code.
    fn install(&mut self, id: FuncId, title: &str, summary: Summary) -> Result<(), JitError> {
        let function: &ir::Function = &self.context.func;
        let Some(compiled) = self.context.compiled_code() else {
            return Err(JitError::Rejected(format!("{title} has no code")));
        };
        self.listing.fallbacks.extend(summary.fallbacks);
        let text = match self.listing.emit {
            Some(Emit::Clif) => Some(function.display().to_string()),
            Some(Emit::Asm) => compiled.vcode.clone(),
            None => None,
        };
        if let Some(text) = text {
            // Writing to a string cannot fail.
            let _ = writeln!(self.listing.text, "; {title}\n{text}");
        }
        let relocations = compiled.buffer.relocs().iter();
        let relocations: Vec<_> =
            relocations.map(|reloc| ModuleReloc::from_mach_reloc(reloc, function, id)).collect();
        let alignment = u64::from(compiled.buffer.alignment);
        let (module, _) = self.linker.code.parts();
        Ok(module.define_function_bytes(id, alignment, compiled.code_buffer(), &relocations)?)
    }
}
