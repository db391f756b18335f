//! What was skipped or interpreted in data files, kept until the command line prints it.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

struct Notes {
    waiting: Vec<String>,
    seen: BTreeSet<String>,
}

static NOTES: Mutex<Notes> = Mutex::new(Notes { waiting: Vec::new(), seen: BTreeSet::new() });

/// Records a note, once however many jobs of a sweep read the same file.
pub(super) fn add(note: String) {
    let mut notes = NOTES.lock().unwrap_or_else(PoisonError::into_inner);
    if notes.seen.insert(note.clone()) {
        notes.waiting.push(note);
    }
}

/// The notes made since the last call, one line each, oldest first.
pub(crate) fn take_notes() -> Vec<String> {
    std::mem::take(&mut NOTES.lock().unwrap_or_else(PoisonError::into_inner).waiting)
}
