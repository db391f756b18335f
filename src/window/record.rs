//! A stream of points, kept as a tree of stretches within a memory budget.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::cache::Cache;
use super::forest::{Forest, Spacing};
use super::ruler::Ruler;
use super::stretch::{Inside, Stretch};
use super::{Log, Source, Span, State};
use crate::diagnostic::{Error, Result};
use crate::linalg::norm;

/// What a leaf, its state and its share of the tree take, besides the numbers of the state.
const LEAF_OVERHEAD_BYTES: usize = 448;
/// With this many leaves a replay is so short a part of the run that more would gain nothing.
const MOST_LEAVES: usize = 1 << 15;
/// Below this dimension a replay keeps its points, in pieces of `PIECE_STEPS`.
const SMALL_DIMENSION: usize = 256;
const PIECE_STEPS: u64 = 64;
/// A replay looks at the flag that cancels it after about this many coordinates.
const COORDINATES_PER_CHECK: u64 = 1 << 20;
const MEBIBYTE: usize = 1 << 20;

/// How the memory is shared out.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub leaf_bytes: usize,
    pub leaves: usize,
    cache_bytes: usize,
    /// How many points a search for a diameter may hold.
    pub pool_points: usize,
}

impl Budget {
    fn new(memory_bytes: usize, state: &State, costly: bool) -> Self {
        let leaf_bytes = 8 * state.numbers() + LEAF_OVERHEAD_BYTES;
        // Fresh memory is slower than cheap steps, so those take no more than they need.
        let enough_cache = if costly { usize::MAX } else { (48 * leaf_bytes).max(32 * MEBIBYTE) };
        Self {
            leaf_bytes,
            leaves: (memory_bytes / 2 / leaf_bytes).clamp(2, MOST_LEAVES),
            cache_bytes: (memory_bytes / 4).min(enough_cache),
            pool_points: (memory_bytes / 16 / leaf_bytes).clamp(2, 4096),
        }
    }

    fn first_spacing(self, dimension: usize, costly: bool) -> Spacing {
        if costly {
            return Spacing { octave_bits: self.leaves.ilog2(), shortest: 2 };
        }
        // A state in fresh memory takes as long as a hundred cheap steps.
        let leaves = self.leaves.min((64 * MEBIBYTE / self.leaf_bytes).max(128));
        let shortest = if dimension < SMALL_DIMENSION { PIECE_STEPS } else { 4 * PIECE_STEPS };
        Spacing {
            octave_bits: (leaves / 16).max(1).ilog2(),
            shortest: shortest.min(4 * leaves as u64).next_power_of_two(),
        }
    }
}

pub(crate) struct Record {
    source: Box<dyn Source>,
    pub(super) state: State,
    /// The finished leaves, and the state at which they end.
    pub(super) forest: Forest,
    pub(super) mark: Arc<State>,
    /// The steps since `mark`.
    log: Log,
    pub(super) spacing: Spacing,
    pub(super) budget: Budget,
    /// The whole stream as one tree, made when a search needs it.
    root: Option<Arc<Stretch>>,
    pub(super) cache: Cache,
    pub(super) ruler: Ruler,
    /// The greatest norm of a point whose index is a power of two.
    pub(super) size: f64,
    cancel: Arc<AtomicBool>,
}

impl Record {
    pub fn new(source: Box<dyn Source>, state: State, memory_bytes: usize) -> Self {
        let (dimension, costly) = (state.point().len(), source.is_costly());
        let budget = Budget::new(memory_bytes, &state, costly);
        let mark = Arc::new(state.clone());
        Self {
            source,
            state,
            forest: Forest::default(),
            log: Log::from(&mark),
            mark,
            spacing: budget.first_spacing(dimension, costly),
            budget,
            root: None,
            cache: Cache::default(),
            ruler: Ruler::new(dimension),
            size: 0.0,
            cancel: Arc::default(),
        }
    }

    /// Searches and replays end with an error while `flag` is set.
    pub fn cancel_on(&mut self, flag: Arc<AtomicBool>) {
        self.cancel = flag;
    }

    pub(super) fn check_cancelled(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) {
            Err(Error::new("the search was interrupted"))
        } else {
            Ok(())
        }
    }

    pub fn last_index(&self) -> u64 {
        self.state.index
    }

    pub fn last_point(&self) -> &[f64] {
        self.state.point()
    }

    /// Runs on to `index`. If a step fails, the points before it are kept.
    pub fn extend_to(&mut self, index: u64) -> Result<()> {
        while self.state.index < index {
            self.root = None;
            let boundary = self.spacing.boundary_after(self.state.index);
            let to = index.min(boundary).min((self.state.index + 1).next_power_of_two());
            if let Err(error) = self.source.advance(&mut self.state, to, &mut self.log) {
                let last_good = self.state.index;
                self.restart_at(Arc::clone(&self.mark));
                self.source.advance(&mut self.state, last_good, &mut self.log)?;
                return Err(error);
            }
            if to.is_power_of_two() {
                self.size = self.size.max(norm(self.state.point()));
            }
            if to == boundary {
                let leaf = self.unfinished_leaf();
                self.mark = Arc::clone(&leaf.end);
                self.log = Log::from(&self.mark);
                self.push_leaf(leaf);
            }
        }
        Ok(())
    }

    pub(super) fn restart_at(&mut self, mark: Arc<State>) {
        self.state = State::clone(&mark);
        self.log = Log::from(&mark);
        self.mark = mark;
    }

    pub(super) fn push_leaf(&mut self, leaf: Stretch) {
        self.forest.push(leaf, &mut self.ruler);
        self.spacing = self.forest.coarsen(self.spacing, self.budget.leaves);
    }

    fn unfinished_leaf(&mut self) -> Stretch {
        let log = Log { motion: self.log.motion, ..Log::default() };
        Stretch::logged(Arc::clone(&self.mark), Arc::new(self.state.clone()), log, &mut self.ruler)
    }

    pub(super) fn root(&mut self) -> Arc<Stretch> {
        if self.root.is_none() {
            let is_unfinished = self.state.index > self.mark.index || self.state.index == 0;
            let last = is_unfinished.then(|| self.unfinished_leaf());
            self.root = self.forest.joined(last, &mut self.ruler);
        }
        self.root.clone().expect("there is a finished leaf or an unfinished one")
    }

    /// The stretch with its halves or its points, by a replay if need be.
    pub(super) fn open(&mut self, stretch: &Arc<Stretch>) -> Result<Arc<Stretch>> {
        if !matches!(stretch.inside, Inside::Unknown) {
            return Ok(Arc::clone(stretch));
        }
        match self.cache.get(stretch.span()) {
            Some(opened) => Ok(opened),
            None => self.refine(stretch),
        }
    }

    /// Replays a leaf in shorter pieces, which keep their points if those take little room.
    fn refine(&mut self, leaf: &Stretch) -> Result<Arc<Stretch>> {
        let Budget { leaf_bytes, cache_bytes, .. } = self.budget;
        let dimension = self.last_point().len();
        let point_bytes = usize::try_from(leaf.steps()).unwrap_or(usize::MAX).saturating_mul(8 * dimension);
        let keep_points = dimension < SMALL_DIMENSION && point_bytes <= cache_bytes / 8;
        let piece_steps = if keep_points {
            PIECE_STEPS
        } else {
            let pieces = (cache_bytes / 32 / leaf_bytes).clamp(4, 256) as u64;
            leaf.steps().div_ceil(pieces).next_power_of_two().max(2)
        };
        let pieces = (leaf.steps() / piece_steps + 1) as usize;
        let bytes = pieces * leaf_bytes + if keep_points { point_bytes } else { 0 };
        self.cache.shrink_to(cache_bytes.saturating_sub(bytes));

        let mut forest = Forest::default();
        let (mut start, mut state) = (Arc::clone(&leaf.start), State::clone(&leaf.start));
        while state.index < leaf.end.index {
            let to = leaf.end.index.min((state.index | (piece_steps - 1)) + 1);
            let mut log = Log::from(&start);
            log.points = keep_points.then(|| Vec::with_capacity((to - state.index) as usize * dimension));
            self.replay(&mut state, to, &mut log)?;
            let end = if to == leaf.end.index { Arc::clone(&leaf.end) } else { Arc::new(state.clone()) };
            forest.push(Stretch::logged(start, Arc::clone(&end), log, &mut self.ruler), &mut self.ruler);
            start = end;
        }
        if state.points != leaf.end.points {
            return Err(Error::new("a replay of the run gave different iterates")
                .label(format!("between n = {} and n = {}", leaf.start.index, leaf.end.index))
                .help("a checkpoint fits only the problem, binary and kind of processor that wrote it; run again without --resume"));
        }
        let opened = forest.joined(None, &mut self.ruler).expect("a leaf that is opened has steps");
        self.cache.insert(Arc::clone(&opened), bytes);
        Ok(opened)
    }

    fn replay(&mut self, state: &mut State, to: u64, log: &mut Log) -> Result<()> {
        let steps = if self.source.is_costly() {
            2
        } else {
            (COORDINATES_PER_CHECK / state.numbers() as u64).max(64)
        };
        while state.index < to {
            self.check_cancelled()?;
            self.source.advance(state, to.min(state.index + steps), log)?;
        }
        Ok(())
    }

    /// The shortest stretch known without a replay that holds `span`.
    pub(super) fn enclosing(&mut self, span: Span) -> Arc<Stretch> {
        let root = self.root();
        let mut stretch = &root;
        loop {
            if matches!(stretch.inside, Inside::Unknown) {
                stretch = self.cache.peek(stretch.span()).unwrap_or(stretch);
            }
            match &stretch.inside {
                Inside::Halves([left, _]) if span.last <= left.end.index => stretch = left,
                Inside::Halves([left, right]) if span.first > left.end.index => stretch = right,
                _ => return Arc::clone(stretch),
            }
        }
    }

    /// A stretch that keeps the point with this index, by opening what lies around it.
    pub(super) fn keeping(&mut self, index: u64) -> Result<Arc<Stretch>> {
        let mut stretch = self.enclosing(Span::new(index, index));
        while stretch.kept(index).is_none() {
            stretch = match &stretch.inside {
                Inside::Halves([left, right]) => {
                    Arc::clone(if index <= left.end.index { left } else { right })
                }
                _ => self.open(&stretch)?,
            };
        }
        Ok(stretch)
    }

    /// The distance between two points of the stream.
    pub fn distance(&mut self, i: u64, j: u64) -> Result<f64> {
        self.check_reached(i.max(j))?;
        let (first, second) = (self.keeping(i)?, self.keeping(j)?);
        Ok(self.ruler.between(first.point(i), second.point(j)))
    }

    /// Shows `visit` the points with these indices, in ascending order, each with its place in `indices`.
    pub fn visit_points(&mut self, indices: &[u64], visit: &mut dyn FnMut(usize, &[f64])) -> Result<()> {
        let mut places: Vec<usize> = (0..indices.len()).collect();
        places.sort_by_key(|&place| indices[place]);
        let mut walker: Option<State> = None;
        for place in places {
            let index = indices[place];
            self.check_reached(index)?;
            let stretch = self.enclosing(Span::new(index, index));
            if let Some(point) = stretch.kept(index) {
                visit(place, point.at);
                continue;
            }
            let nearer = walker.take().filter(|state| state.index >= stretch.start.index);
            let state = walker.insert(nearer.unwrap_or_else(|| State::clone(&stretch.start)));
            self.replay(state, index, &mut Log::default())?;
            visit(place, state.point());
        }
        Ok(())
    }

    pub(super) fn check_reached(&self, index: u64) -> Result<()> {
        if index <= self.last_index() {
            return Ok(());
        }
        Err(Error::new(format!("the run has no iterate {index}: it ends at {}", self.last_index())))
    }
}
