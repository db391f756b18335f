use super::l2::shorten;
use super::weight::{WEIGHT, weighted};
use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Function,
    "group_l2",
    "The sum of the Euclidean norms of groups of entries. Entries in no group are free.",
    &[
        Key::required(
            "groups",
            Kind::List(&Kind::List(&Kind::Count)),
            "lists of indices from 0, with no index in two",
        ),
        WEIGHT,
    ],
    "groups = [[0, 2], [1]]",
    build,
);

#[derive(Clone)]
struct Groups {
    groups: Arc<[Vec<usize>]>,
    gathered: Vec<f64>,
}

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    let mut is_used = vec![false; shape.len()];
    let mut read_index = |key: &Node| {
        let index = usize::try_from(key.count()?).unwrap_or(usize::MAX);
        match is_used.get_mut(index).map(|is_used| std::mem::replace(is_used, true)) {
            None => Err(key.must_be(&format!("made of indices from 0 to {}", shape.len() - 1))),
            Some(true) => Err(key
                .error(format!("the groups of {} overlap", node.description()))
                .label(format!("the index {index} comes twice"))
                .help("put overlapping groups in separate [[operators]]")),
            Some(false) => Ok(index),
        }
    };
    let groups =
        node.field("groups")?.list()?.iter().map(|group| group.list()?.iter().map(&mut read_index).collect());
    weighted(
        node,
        Box::new(Groups { groups: groups.collect::<Result<_>>()?, gathered: vec![0.0; shape.len()] }),
    )
}

impl Operator for Groups {
    fn resolve(&mut self, step: f64, x: &mut [f64]) -> Result<()> {
        for group in &*self.groups {
            let gathered = &mut self.gathered[..group.len()];
            gathered.iter_mut().zip(group).for_each(|(entry, &index)| *entry = x[index]);
            shorten(gathered, step);
            gathered.iter().zip(group).for_each(|(&entry, &index)| x[index] = entry);
        }
        Ok(())
    }

    fn properties(&self) -> Properties {
        Properties::FUNCTION
    }
}
