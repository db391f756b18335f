//! Ends the searches of an interrupted run if they take too long, so that its report is still written.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::iterate::Run;

/// Well within the 30 seconds that Slurm leaves between SIGTERM and SIGKILL.
pub(super) const GRACE: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(50);

/// Gives `None` if the searches were still going on `grace` after an interruption, and were cancelled.
pub(super) fn within_grace<T, E>(
    run: &mut Run,
    interrupted: Option<&AtomicBool>,
    grace: Duration,
    search: impl FnOnce(&mut Run) -> Result<T, E>,
) -> Result<Option<T>, E> {
    let Some(interrupted) = interrupted else { return search(run).map(Some) };
    let cancel = Arc::new(AtomicBool::new(false));
    run.trajectories.iter_mut().for_each(|trajectory| trajectory.cancel_on(Arc::clone(&cancel)));
    let (searching, finished) = channel::<()>();
    let outcome = std::thread::scope(|scope| {
        let cancel = &cancel;
        scope.spawn(move || {
            let mut since = None;
            while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if interrupted.load(Ordering::Relaxed)
                    && since.get_or_insert_with(Instant::now).elapsed() >= grace
                {
                    cancel.store(true, Ordering::Relaxed);
                }
            }
        });
        let _hangs_up_when_done = searching;
        search(run)
    });
    match outcome {
        Err(_) if cancel.load(Ordering::Relaxed) => Ok(None),
        outcome => outcome.map(Some),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::{Document, Experiment};
    use crate::experiment::{Controls, iterate::iterate, plan};

    #[test]
    fn an_endless_search_is_cancelled_after_an_interruption() {
        let config = "steps = 5000\nu = [1]\nx0 = [2]\nA.type = 'zero'\nB.type = 'zero'\nmetastability.f = 'if(n%2, n+2, n+3)'";
        let experiment = Experiment::read(Document::from_text(config).unwrap()).unwrap();
        let mut run = iterate(&plan(&experiment).unwrap(), &Controls::default()).unwrap();
        let endless = |run: &mut Run| -> crate::diagnostic::Result<()> {
            loop {
                run.trajectories[0].witness(99, &experiment.questions.fs[0], &mut Default::default())?;
            }
        };
        assert!(
            within_grace(&mut run, Some(&AtomicBool::new(true)), Duration::ZERO, endless).unwrap().is_none()
        );
    }
}
