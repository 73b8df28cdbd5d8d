//! The thread for work that can take long: the search for inputs that confirm warnings, and running test cases.

use crate::serving;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Weak};
use std::time::Duration;

/// A task cannot be stopped, so none starts until the typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(200);

/// Work that keeps its own result.
pub trait Task: Send + Sync {
    fn is_pending(&self) -> bool;
    fn run(&self);
}

pub struct Background(Sender<Weak<dyn Task>>);

impl Background {
    /// Calls `done` after each task.
    pub fn start(done: impl Fn() + Send + 'static) -> Background {
        let (sender, wanted) = mpsc::channel::<Weak<dyn Task>>();
        let work = move || {
            while let Ok(first) = wanted.recv() {
                let mut batch = vec![first];
                while let Ok(next) = wanted.recv_timeout(PAUSE) {
                    batch.push(next);
                }
                // One whose text has been edited since is gone.
                for task in batch.iter().filter_map(Weak::upgrade).filter(|task| task.is_pending()) {
                    if catch_unwind(AssertUnwindSafe(|| task.run())).is_ok() && !task.is_pending() {
                        done();
                    }
                }
            }
        };
        // Without the thread, the quick diagnostics still come.
        let _ = serving::thread().spawn(work);
        Background(sender)
    }

    pub fn ask(&self, task: &Arc<impl Task + 'static>) {
        if task.is_pending() {
            let _ = self.0.send(Arc::downgrade(task) as Weak<dyn Task>);
        }
    }
}
