//! Works on batches in parallel, and delivers what they print in the order they were read.
//!
//! There is no reader or writer thread to compete for a core. Each worker takes a batch, works on
//! it, waits for its turn and delivers. So memory is one batch and one printout a worker.

use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::status::{Result, Stop};

/// Where batches come from.
pub trait Source: Send {
    /// A piece of the input, whose memory is used again for the next.
    type Batch: Default;

    /// Replaces `batch` with the next one, or gives `false` at the end.
    fn fill(&mut self, batch: &mut Self::Batch) -> bool;
}

/// Runs `work` on each batch, on up to `jobs` threads. The calling thread is one of them.
///
/// Each thread has one state, made by `start`. The first [`Stop`] ends the run.
pub fn run<S: Source, K: Send, W>(
    source: S,
    sink: &mut K,
    jobs: NonZeroUsize,
    start: impl Fn() -> W + Sync,
    work: impl Fn(&mut W, &S::Batch, &Turn<'_, '_, K>) -> Result + Sync,
) -> Result {
    let intake = Mutex::new((source, 0));
    let queue = Queue {
        state: Mutex::new(QueueState { sink, serving: 0, stop: None }),
        moved: Condvar::new(),
    };
    let worker = || {
        let (mut state, mut batch) = (start(), S::Batch::default());
        while lock(&queue.state).stop.is_none() {
            let turn = {
                let (source, taken) = &mut *lock(&intake);
                if !source.fill(&mut batch) {
                    break;
                }
                *taken += 1;
                Turn { queue: &queue, ticket: *taken - 1 }
            };
            if let Err(stop) = work(&mut state, &batch, &turn) {
                turn.wait().stop.get_or_insert(stop);
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..jobs.get() {
            // Fewer threads give the same output, so one that the system refuses is not missed.
            if thread::Builder::new().spawn_scoped(scope, worker).is_err() {
                break;
            }
        }
        worker();
    });
    lock(&queue.state).stop.take().map_or(Ok(()), Err)
}

struct Queue<'k, K> {
    state: Mutex<QueueState<'k, K>>,
    moved: Condvar,
}

struct QueueState<'k, K> {
    sink: &'k mut K,
    /// The ticket whose holder may deliver.
    serving: u64,
    stop: Option<Stop>,
}

/// One batch's place in the order of delivery. Dropping it lets the next batch deliver.
pub struct Turn<'q, 'k, K> {
    queue: &'q Queue<'k, K>,
    ticket: u64,
}

impl<'k, K> Turn<'_, 'k, K> {
    /// Waits for all earlier batches, and then lends the sink. A batch may deliver many times.
    pub fn deliver(&self, to: impl FnOnce(&mut K) -> Result) -> Result<(), Stop> {
        let mut state = self.wait();
        if state.stop.is_some() { Err(Stop::Quietly) } else { to(state.sink) }
    }

    fn wait(&self) -> MutexGuard<'_, QueueState<'k, K>> {
        let Queue { state, moved } = self.queue;
        moved
            .wait_while(lock(state), |state| state.serving != self.ticket)
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl<K> Drop for Turn<'_, '_, K> {
    fn drop(&mut self) {
        self.wait().serving += 1;
        self.queue.moved.notify_all();
    }
}

/// A panic is raised again when the threads are joined, so the others need not heed it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;

    impl Source for Range<u32> {
        type Batch = u32;

        fn fill(&mut self, batch: &mut u32) -> bool {
            self.next().map(|next| *batch = next).is_some()
        }
    }

    /// Delivers each batch twice, and fails at `last`.
    fn delivered(batches: Range<u32>, last: u32) -> (Vec<u32>, Result) {
        let mut sink = Vec::new();
        let jobs = NonZeroUsize::new(4).unwrap();
        let work = |(): &mut (), &batch: &u32, turn: &Turn<'_, '_, Vec<u32>>| {
            for _ in 0..2 {
                thread::yield_now();
                turn.deliver(|sink| {
                    sink.push(batch);
                    Ok(())
                })?;
            }
            if batch == last { Err(Stop::Quietly) } else { Ok(()) }
        };
        let result = run(batches, &mut sink, jobs, || (), work);
        (sink, result)
    }

    #[test]
    fn delivery_keeps_the_order_of_the_source() {
        let (sink, result) = delivered(0..500, u32::MAX);
        assert_eq!(sink, (0..500).flat_map(|n| [n, n]).collect::<Vec<_>>());
        assert!(result.is_ok());
    }

    #[test]
    fn the_first_stop_ends_the_run() {
        let (sink, result) = delivered(0..u32::MAX, 2);
        assert_eq!(sink, [0, 0, 1, 1, 2, 2]);
        assert!(matches!(result, Err(Stop::Quietly)));
    }
}
