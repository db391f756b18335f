//! The file from which a run goes on: a line of JSON that names the problem, and then each trajectory.

use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::config::{Experiment, PROBLEM_KEYS};
use crate::diagnostic::{Error, Result};
use crate::input::{DataFile, sha256};
use crate::storage;
use crate::trajectory::{Resources, Trajectory};

const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    format: u64,
    /// The keys of the config that determine the iterates.
    problem: Map<String, Value>,
    data: Vec<DataFile>,
    trajectories: Vec<Part>,
}

#[derive(Serialize, Deserialize)]
struct Part {
    bytes: usize,
    sha256: String,
}

fn problem_of(experiment: &Experiment) -> (Map<String, Value>, Vec<DataFile>) {
    let problem =
        PROBLEM_KEYS.iter().filter_map(|&key| Some((key.to_owned(), experiment.config.get(key)?.clone())));
    let is_used =
        |file: &&DataFile| file.key.split('.').next().is_some_and(|key| PROBLEM_KEYS.contains(&key));
    let mut data: Vec<DataFile> = experiment.data.iter().filter(is_used).cloned().collect();
    data.sort_by(|first, second| first.key.cmp(&second.key));
    (problem.collect(), data)
}

pub(super) fn save(path: &Path, experiment: &Experiment, trajectories: &mut [Trajectory]) -> Result<()> {
    storage::write_file(path, |out| {
        let mut parts = Vec::new();
        for trajectory in trajectories {
            let mut bytes = Vec::new();
            trajectory.save(&mut bytes)?;
            parts.push(bytes);
        }
        let (problem, data) = problem_of(experiment);
        let trajectories =
            parts.iter().map(|part| Part { bytes: part.len(), sha256: sha256(part) }).collect();
        serde_json::to_writer(&mut *out, &Header { format: FORMAT, problem, data, trajectories })?;
        out.write_all(b"\n")?;
        parts.iter().try_for_each(|part| out.write_all(part))
    })
}

/// Gives `None` if there is no checkpoint.
pub(super) fn load(
    path: &Path,
    experiment: &Experiment,
    resources: Resources,
) -> Result<Option<Vec<Trajectory>>> {
    let loaded = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        Err(error) => Err(error.to_string()),
        Ok(bytes) => parse(&bytes, experiment, resources),
    };
    loaded.map(Some).map_err(|reason| {
        Error::new(format!("cannot resume from {}", path.display()))
            .label(reason)
            .help("leave out --resume to start again, or choose another folder with --out")
    })
}

pub(super) fn parse(
    bytes: &[u8],
    experiment: &Experiment,
    resources: Resources,
) -> Result<Vec<Trajectory>, String> {
    let damaged = || "the file is damaged".to_owned();
    let (line, mut rest) =
        bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').ok_or_else(damaged)? + 1);
    let header: Value = serde_json::from_slice(line).map_err(|_| damaged())?;
    if let Some(format) = header["format"].as_u64().filter(|&format| format != FORMAT) {
        return Err(format!("it has format {format}, and this marun reads format {FORMAT}"));
    }
    let header: Header = serde_json::from_value(header).map_err(|_| damaged())?;
    let (problem, data) = problem_of(experiment);
    if let Some(key) = PROBLEM_KEYS.iter().find(|&&key| header.problem.get(key) != problem.get(key)) {
        return Err(format!("`{key}` has changed since it was written"));
    }
    if let Some(file) = data.iter().find(|file| !header.data.contains(file)) {
        return Err(format!("the data file {} has changed since it was written", file.name));
    }
    if header.trajectories.len() != experiment.variants().len() {
        return Err(damaged());
    }
    let mut trajectories = Vec::new();
    for (part, &variant) in header.trajectories.iter().zip(experiment.variants()) {
        let bytes =
            rest.split_off(..part.bytes).filter(|bytes| sha256(bytes) == part.sha256).ok_or_else(damaged)?;
        trajectories.push(
            Trajectory::load(&experiment.problem, variant, resources, bytes)
                .map_err(|error| error.summary())?,
        );
    }
    Ok(trajectories)
}
