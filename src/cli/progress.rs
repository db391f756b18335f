//! The progress bar, and Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Exit, console};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C and SIGTERM set the flag, so that the run can save its work. A second signal
/// ends the process, which is safe because files are only ever renamed into place.
pub(super) fn catch_signals() -> anyhow::Result<&'static AtomicBool> {
    ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(Exit::Interrupted as i32);
        }
        console::remark("\ninterrupted: saving what was computed; interrupt again to quit at once");
    })
    .context("cannot catch Ctrl-C")?;
    Ok(&INTERRUPTED)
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
