//! `marun collect`

use std::path::PathBuf;

use clap::Args;

use super::{Exit, console};
use crate::sweep::{self, Summary, SweepFolder, Tally};

/// Rebuild a sweep's summary from its finished jobs
#[derive(Args)]
#[command(after_help = "Example:\n  marun collect results/config")]
pub(super) struct Arguments {
    /// The sweep's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    presentation: Presentation,
}

/// The flags that `sweep` and `collect` share.
#[derive(Args)]
pub(super) struct Presentation {
    /// Print one JSON document in place of the table
    #[arg(long)]
    pub json: bool,
    /// Print no table and no progress
    #[arg(long, short)]
    pub quiet: bool,
    /// Exit with 3 if a job is not finished, or a verdict is undecided or not_applicable
    #[arg(long)]
    strict: bool,
}

impl Presentation {
    pub fn show(&self, summary: &Summary) -> anyhow::Result<()> {
        summary.warnings().iter().for_each(|warning| console::warn(warning));
        if self.json {
            console::print_json(&summary.to_json())
        } else if self.quiet {
            Ok(())
        } else {
            console::print(sweep::overview(summary))
        }
    }
}

pub(super) fn execute(arguments: &Arguments) -> anyhow::Result<Exit> {
    let summary = Summary::collect(&mut SweepFolder::open(&arguments.folder)?)?;
    arguments.presentation.show(&summary)?;
    Ok(exit_of(summary.tally, &arguments.presentation))
}

pub(super) fn exit_of(tally: Tally, presentation: &Presentation) -> Exit {
    if tally.failed + tally.refuting > 0 {
        Exit::Refuted
    } else if presentation.strict && tally.holding < tally.total() {
        Exit::Undecided
    } else {
        Exit::Finished
    }
}
