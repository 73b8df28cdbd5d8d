//! The thread that searches for the inputs which confirm warnings.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Weak};
use std::time::Duration;

use super::analysis::Analysis;

/// A search cannot be stopped, so none starts until the typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(200);
/// As much as a main thread has.
const STACK_SIZE: usize = 8 << 20;

pub struct Searcher(Sender<Weak<Analysis>>);

impl Searcher {
    /// Calls `done` after each search.
    pub fn start(done: impl Fn() + Send + 'static) -> Searcher {
        let (sender, wanted) = mpsc::channel::<Weak<Analysis>>();
        let work = move || {
            while let Ok(first) = wanted.recv() {
                let mut batch = vec![first];
                while let Ok(next) = wanted.recv_timeout(PAUSE) {
                    batch.push(next);
                }
                // One that has been edited since is gone.
                for analysis in batch.iter().filter_map(Weak::upgrade).filter(|analysis| analysis.wants_search()) {
                    if catch_unwind(AssertUnwindSafe(|| analysis.search())).is_ok() && !analysis.wants_search() {
                        done();
                    }
                }
            }
        };
        // Without the thread, the quick diagnostics still come.
        let _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work);
        Searcher(sender)
    }

    pub fn ask(&self, analysis: &Arc<Analysis>) {
        if analysis.wants_search() {
            let _ = self.0.send(Arc::downgrade(analysis));
        }
    }
}
