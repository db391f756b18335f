//! The stretches that were replayed most recently.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::Span;
use super::stretch::Stretch;

struct Entry {
    stretch: Arc<Stretch>,
    bytes: usize,
    last_use: u64,
}

#[derive(Default)]
pub(super) struct Cache {
    entries: HashMap<Span, Entry>,
    by_use: BTreeMap<u64, Span>,
    uses: u64,
    bytes: usize,
}

impl Cache {
    /// Looks without counting as a use.
    pub fn peek(&self, span: Span) -> Option<&Arc<Stretch>> {
        self.entries.get(&span).map(|entry| &entry.stretch)
    }

    pub fn get(&mut self, span: Span) -> Option<Arc<Stretch>> {
        let entry = self.entries.get_mut(&span)?;
        if entry.last_use != self.uses {
            self.uses += 1;
            self.by_use.remove(&entry.last_use);
            self.by_use.insert(self.uses, span);
            entry.last_use = self.uses;
        }
        Some(Arc::clone(&entry.stretch))
    }

    /// Drops the entries that have been idle longest, until at most `bytes` are held.
    pub fn shrink_to(&mut self, bytes: usize) {
        while self.bytes > bytes
            && let Some((_, span)) = self.by_use.pop_first()
        {
            self.bytes -= self.entries.remove(&span).map_or(0, |entry| entry.bytes);
        }
    }

    /// Adds a stretch that is not here yet.
    pub fn insert(&mut self, stretch: Arc<Stretch>, bytes: usize) {
        self.uses += 1;
        self.bytes += bytes;
        self.by_use.insert(self.uses, stretch.span());
        self.entries.insert(stretch.span(), Entry { stretch, bytes, last_use: self.uses });
    }
}
