//! The graph of specs that build or refine to others: it has no cycle, and no path too deep to run.

use halite_syntax::{Diagnostic, ErrorId, Span};

use super::{Loader, SpecMap};
use crate::check::{Facts, Stop};
use crate::{Body, Kind, Op, Site, SpecId};

/// How many levels the engines may have to recurse: through the nodes of a body, and on through
/// the bodies of the specs that it builds.
pub const MAX_EVALUATION_DEPTH: u32 = 1280;

/// What entering a spec costs, in levels.
const LEVELS_PER_SPEC: u32 = 2;

/// How many specs of a cycle its message names.
const SPECS_SHOWN: usize = 8;

#[derive(Clone, Copy)]
enum Visit {
    Pending,
    /// On the current path, at this position.
    Open(usize),
    Done,
}

impl Loader<'_> {
    /// The specs, each after those that it depends on. Reports the edges that close a cycle.
    pub(super) fn order_by_dependence(&mut self, facts: &[Facts]) -> Vec<SpecId> {
        let edges = |id: SpecId| {
            let mut edges = facts[id.index()].dependencies.clone();
            edges.sort_unstable();
            edges.dedup_by_key(|(target, _)| *target);
            edges.into_iter()
        };
        let mut order = Vec::with_capacity(facts.len());
        let mut visits = vec![Visit::Pending; facts.len()];
        for root in self.map.program.spec_ids() {
            if !matches!(visits[root.index()], Visit::Pending) {
                continue;
            }
            visits[root.index()] = Visit::Open(0);
            let mut path = vec![(root, edges(root))];
            while let Some((id, remaining)) = path.last_mut() {
                let Some((target, span)) = remaining.next() else {
                    visits[id.index()] = Visit::Done;
                    order.push(*id);
                    path.pop();
                    continue;
                };
                match visits[target.index()] {
                    Visit::Pending => {
                        visits[target.index()] = Visit::Open(path.len());
                        path.push((target, edges(target)));
                    }
                    Visit::Open(start) => {
                        self.report_cycle(target, path[start..].iter().map(|(id, _)| *id), span);
                    }
                    Visit::Done => {}
                }
            }
        }
        order
    }

    fn report_cycle(
        &mut self,
        first: SpecId,
        cycle: impl ExactSizeIterator<Item = SpecId>,
        span: Span,
    ) {
        let name = |id| &*self.map.program.spec(id).name;
        let ellipsis = (cycle.len() > SPECS_SHOWN).then_some("...");
        let route: Vec<_> =
            cycle.take(SPECS_SHOWN).map(name).chain(ellipsis).chain([name(first)]).collect();
        let message =
            format!("`{}` builds or refines to itself: {}", name(first), route.join(" -> "));
        let help = "each instance would need another to check it; a field may hold one instead";
        self.fail(Diagnostic::error(ErrorId::SpecCycle, span, message).with_help(help));
    }

    /// Notes how deep each spec recurses, and reports the first that goes too deep.
    pub(super) fn measure_depths(&mut self, order: &[SpecId]) {
        for &id in order {
            let spec = self.map.program.spec(id);
            let constraints = spec.constraints.iter().map(|c| (self.map.reach(&c.body), c.site));
            let refinements = spec.refinements.iter().map(|refinement| {
                let target = self.map.entry_depth(refinement.target);
                (self.map.reach(&refinement.body).max(target), refinement.site)
            });
            let (depth, site) = constraints.chain(refinements).max().unwrap_or((0, Site::NONE));
            if depth > MAX_EVALUATION_DEPTH {
                return self.fail(Stop::too_deep(self.session.span(site)));
            }
            self.map.notes[id.index()].depth = depth;
        }
    }
}

impl SpecMap {
    /// Refuses a body that the engines could not run without overflowing the stack.
    pub(crate) fn require_shallow(&self, body: &Body, span: Span) -> Result<(), Stop> {
        if self.reach(body) > MAX_EVALUATION_DEPTH { Err(Stop::too_deep(span)) } else { Ok(()) }
    }

    fn entry_depth(&self, spec: SpecId) -> u32 {
        LEVELS_PER_SPEC + self.notes[spec.index()].depth
    }

    /// The most levels that running `body` recurses.
    fn reach(&self, body: &Body) -> u32 {
        let mut deepest = body.root.depth();
        let mut pending = vec![(&body.root, 1)];
        while let Some((expr, level)) = pending.pop() {
            if let Kind::Apply(Op::Build(spec), _) = expr.kind {
                deepest = deepest.max(level + self.entry_depth(spec));
            }
            expr.kind.for_each_child(|child| pending.push((child, level + 1)));
        }
        deepest
    }
}
