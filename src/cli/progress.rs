//! The progress bar, and Ctrl-C.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Exit, console};

/// `timeout` and job schedulers signal a process and then its group, which is still one request.
const SAME_REQUEST: Duration = Duration::from_millis(500);

static STOP: AtomicBool = AtomicBool::new(false);
static FIRST_SIGNAL: OnceLock<Instant> = OnceLock::new();

/// Makes Ctrl-C, SIGTERM and SIGHUP set the flag, so that the run can save its work. A later signal
/// ends the process, which is safe because files are only ever renamed into place.
pub(super) fn catch_signals() -> anyhow::Result<&'static AtomicBool> {
    let ignores_hangup = ignore_hangup();
    ctrlc::set_handler(|| {
        if FIRST_SIGNAL.set(Instant::now()).is_ok() {
            STOP.store(true, Ordering::SeqCst);
            console::remark("\ninterrupted: saving what was computed; interrupt again to quit at once");
        } else if FIRST_SIGNAL.get().is_some_and(|first| first.elapsed() > SAME_REQUEST) {
            std::process::exit(Exit::Interrupted as i32);
        }
    })
    .context("cannot catch Ctrl-C")?;
    // Under `nohup` the run has to outlive its terminal, and the handler has just taken that away.
    if ignores_hangup {
        ignore_hangup();
    }
    ignore_file_size_signal();
    Ok(&STOP)
}

/// A sweep also sets the flag itself, so the flag alone does not tell.
pub(super) fn was_signalled() -> bool {
    FIRST_SIGNAL.get().is_some()
}

/// Ignores SIGHUP, and says whether it was ignored already.
fn ignore_hangup() -> bool {
    // SAFETY: SIG_IGN runs no code of ours.
    #[cfg(unix)]
    return unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    #[cfg(not(unix))]
    false
}

/// Past `ulimit -f` a write then fails like one to a full disk, where it would have ended the process.
fn ignore_file_size_signal() {
    // SAFETY: SIG_IGN runs no code of ours.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// A bar on standard error, if that is a terminal. Without a total it only counts.
pub(super) fn bar(total: Option<u64>, unit: &str, quiet: bool) -> ProgressBar {
    let (bar, template) = match total {
        _ if quiet => return ProgressBar::hidden(),
        Some(total) => (
            ProgressBar::new(total),
            format!("{{bar:30}} {{human_pos}}/{{human_len}} {unit}, {{eta}} left {{msg}}"),
        ),
        None => {
            (ProgressBar::no_length(), format!("{{spinner}} {{human_pos}} {unit} in {{elapsed}} {{msg}}"))
        }
    };
    bar.with_style(ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar()))
}
