//! Combining what an instance's constraints and refinements gave into one outcome.

use halite_ir::{Site, SpecId};

use crate::{Context, Fault, FaultKind, Outcome, Violation};

/// The most notes kept. Specs that build each other can violate more than any report could list.
const MAX_NOTES: usize = 1 << 16;

/// Something that went wrong and may end up in a report.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Note {
    Violated(Violation),
    Failed(Fault, [u64; 2]),
}

/// What has gone wrong so far in checking one instance. All zero means nothing.
#[derive(Debug, Default)]
#[repr(C)]
pub struct Tally {
    /// The rules that were violated or failed. Native code reads this first word.
    troubles: u64,
    failures: u64,
    /// The status and detail of the latest failure, and the number of notes before its own.
    status: u64,
    detail: [u64; 2],
    notes: usize,
}

impl Context<'_> {
    /// Counts a constraint that was false or, with an `origin`, unset.
    pub fn tally_violation(
        &mut self,
        tally: &mut Tally,
        spec: SpecId,
        constraint: u32,
        origin: Option<Site>,
    ) {
        tally.troubles += 1;
        self.note(Note::Violated(Violation { spec, constraint, origin }));
    }

    /// Counts a rule that stopped with `fault`, which is not fatal.
    pub fn tally_fault(&mut self, tally: &mut Tally, fault: Fault) {
        tally.troubles += 1;
        // The invalid instance has noted its own violations, which are the ones to report.
        if fault.kind != FaultKind::Invalid {
            tally.failures += 1;
            (tally.status, tally.detail) = (fault.to_status(), self.scratch.detail);
            tally.notes = self.scratch.live_notes;
            self.note(Note::Failed(fault, self.scratch.detail));
        }
    }

    /// The outcome for the instance, once all its rules have run.
    pub fn conclude(&mut self, tally: &Tally) -> Outcome<()> {
        match (tally.troubles, tally.failures) {
            (0, _) => Ok(()),
            (_, 0) => Err(FaultKind::Invalid.into()),
            (1, 1) => {
                (self.scratch.detail, self.scratch.live_notes) = (tally.detail, tally.notes);
                // SAFETY: `tally_fault` stored the status when it counted the failure.
                Err(unsafe { Fault::from_status(tally.status) })
            }
            _ => Err(FaultKind::Several.into()),
        }
    }

    /// A mark for [`Self::forget_notes`].
    pub fn note_mark(&self) -> usize {
        self.scratch.live_notes
    }

    /// Drops the notes made since `mark`, because their fault was caught.
    pub fn forget_notes(&mut self, mark: usize) {
        self.scratch.live_notes = self.scratch.live_notes.min(mark);
    }

    fn note(&mut self, note: Note) {
        let scratch = &mut *self.scratch;
        if scratch.live_notes < MAX_NOTES {
            scratch.notes.truncate(scratch.live_notes);
            scratch.notes.push(note);
            scratch.live_notes += 1;
        }
    }
}
