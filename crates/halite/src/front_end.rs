//! From text to checked IR, through the parser and the checker.

use std::sync::Arc;

use halite_ir::{
    Expression, ExpressionOptions, HostSignature, Program, SpecId, SpecMap, ZeroQuery,
};
use halite_runtime::{HostFunction, Runtime};
use halite_syntax::ast::{Binding, Expr, ExprKind, Statement};
use halite_syntax::{Bump, Diagnostic, ErrorId, Ident, Parser, Severity, SourceId};

use crate::source_map::Sources;
use crate::{Error, Limits, Lints, Result, SpecFile, Syntax};

/// What checking depends on, beside the text. Its methods give their result with its warnings.
pub(crate) struct Settings<'a> {
    pub limits: &'a Limits,
    pub lints: Lints,
    pub functions: &'a [HostFunction],
}

impl Settings<'_> {
    pub fn check_specs(
        &self,
        files: &[SpecFile],
        sources: &Sources,
        hosts: Vec<HostSignature>,
    ) -> Result<(SpecMap, Vec<Error>)> {
        let arena = Bump::new();
        let mut parser = Parser::new(&arena, self.limits.for_parser());
        let (mut parsed, mut diagnostics) = (Vec::new(), Vec::new());
        for (id, file) in (0..).zip(files) {
            let (items, problems) =
                parser.spec_file(SourceId(id), file.text(), file.format().inner());
            parsed.push(items);
            diagnostics.extend(problems);
        }
        let (limits, probe) = (self.limits.for_checker(), &mut self.zero_probe());
        let outcome = halite_ir::check_specs(&parsed, parser.names(), hosts, limits, probe);
        diagnostics.extend(outcome.diagnostics.into_iter().filter_map(|mut diagnostic| {
            match (self.lints, diagnostic.severity) {
                (Lints::Allow, Severity::Warning) => return None,
                (Lints::Deny, _) => diagnostic.severity = Severity::Error,
                _ => {}
            }
            Some(diagnostic)
        }));
        conclude(outcome.value, diagnostics, sources)
    }

    /// Checks the last text of `sources.expression`. Each before it defines a variable of its name.
    pub fn check_expression(
        &self,
        specs: &SpecMap,
        sources: &Sources,
        syntax: Syntax,
        input: Option<SpecId>,
    ) -> Result<(Expression, Vec<Error>)> {
        let arena = Bump::new();
        let mut parser = Parser::new(&arena, self.limits.for_parser());
        let mut values = Vec::new();
        for (id, source) in (sources.files.len() as u32..).zip(&sources.expression) {
            let value = parser.expression(SourceId(id), &source.text, syntax.inner());
            values.push(value.map_err(|problem| Error::diagnosed(problem, sources))?);
        }
        let mut names = parser.into_names();
        let mut expr = values.pop().ok_or_else(|| failure(Vec::new()))?;
        if !values.is_empty() {
            let definitions = values.iter().zip(&sources.expression).map(|(&value, source)| {
                let name = Ident { name: names.intern(&source.name), span: value.span };
                Statement::Bind(Binding { name, value })
            });
            let statements = arena.alloc_slice_fill_iter(definitions);
            expr = Expr::new(ExprKind::Block { statements, result: arena.alloc(expr) }, expr.span);
        }
        let options = ExpressionOptions { input, lints: self.lints.inner(), expected: None };
        let outcome =
            halite_ir::check_expression(specs, &expr, &names, &options, &mut self.zero_probe());
        conclude(outcome.value, outcome.diagnostics, sources)
    }

    /// Answers `hadZero` by running constraints, which the checker cannot do.
    fn zero_probe(&self) -> impl FnMut(&Arc<Program>, &[ZeroQuery]) -> Vec<bool> {
        |program, queries| {
            let limits = self.limits.for_runtime();
            let runtime = Runtime::new(Arc::clone(program), limits, self.functions.to_vec());
            let holds = |query: &ZeroQuery| {
                halite_interp::holds_for_zero(&runtime, query.spec, query.constraint, query.field)
            };
            queries.iter().map(|query| holds(query).unwrap_or(true)).collect()
        }
    }
}

fn conclude<T>(
    value: Option<T>,
    diagnostics: Vec<Diagnostic>,
    sources: &Sources,
) -> Result<(T, Vec<Error>)> {
    let findings = findings(diagnostics, sources);
    match value {
        Some(value) => Ok((value, Error::gather(findings)?)),
        None => Err(failure(findings)),
    }
}

pub(crate) fn findings(diagnostics: Vec<Diagnostic>, sources: &Sources) -> Vec<Error> {
    diagnostics.into_iter().map(|diagnostic| Error::diagnosed(diagnostic, sources)).collect()
}

/// The error of a step that gave nothing.
pub(crate) fn failure(findings: Vec<Error>) -> Error {
    let unexplained = || Error::new(ErrorId::SyntaxError, "the text cannot be used");
    Error::gather(findings).err().unwrap_or_else(unexplained)
}
