//! Tells the formats of data files apart.

use std::path::Path;

use super::reading::{Reading, Readings};
use super::table::{self, Options};
use super::{mtx, npy, text};
use crate::diagnostic::{Error, Result};

/// A format that is recognised only to say how to convert it.
struct Unsupported {
    name: &'static str,
    extensions: &'static [&'static str],
    signatures: &'static [&'static [u8]],
    remedy: &'static str,
}

const UNSUPPORTED: &[Unsupported] = &[
    Unsupported {
        name: "a NumPy or SciPy archive (.npz)",
        extensions: &["npz"],
        signatures: &[],
        remedy: "save one array with numpy.save, or a sparse matrix with scipy.io.mmwrite",
    },
    Unsupported {
        name: "a spreadsheet or zip archive",
        extensions: &["xlsx", "xlsm", "xls", "ods", "numbers", "zip"],
        signatures: &[b"PK\x03\x04", b"\xd0\xcf\x11\xe0"],
        remedy: "save the sheet as CSV, or unpack the archive",
    },
    Unsupported {
        name: "a MATLAB or HDF5 file",
        extensions: &["mat", "h5", "hdf5"],
        signatures: &[b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"\x89HDF"],
        remedy: "export the matrix with writematrix(A, \"A.csv\") in MATLAB, or with numpy.save",
    },
    Unsupported {
        name: "an R data file",
        extensions: &["rds", "rda", "rdata"],
        signatures: &[],
        remedy: "export the matrix with write.csv",
    },
    Unsupported {
        name: "a compressed file",
        extensions: &["gz", "bz2", "xz", "zst"],
        signatures: &[b"\x1f\x8b"],
        remedy: "decompress it first",
    },
];

/// Reads a data file by its content, or by its extension where the content does not tell.
pub(super) fn parse(path: &Path, bytes: &[u8], options: Options) -> Readings {
    readings(path, bytes, options).unwrap_or_else(|error| Readings::only(Err(error)))
}

fn readings(path: &Path, bytes: &[u8], options: Options) -> Result<Readings> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let by_name = UNSUPPORTED.iter().find(|format| format.extensions.contains(&extension.as_str()));
    let by_content =
        UNSUPPORTED.iter().find(|format| format.signatures.iter().any(|start| bytes.starts_with(start)));
    if let Some(format) = by_name.or(by_content) {
        return Err(Error::new(format!("{} cannot be read", format.name))
            .help(format!("{}; the formats are .csv, .tsv, .txt, .npy and .mtx", format.remedy)));
    }
    let reading = if extension == "npy" || bytes.starts_with(npy::SIGNATURE) {
        Reading::certain(npy::parse(bytes)?)
    } else {
        let text = text::decode(bytes)?;
        if extension != "mtx" && !mtx::has_banner(&text) {
            return Ok(table::parse(&text, options));
        }
        mtx::parse(&text)?
    };
    if options != Options::default() {
        return Err(Error::new("a .npy or .mtx file has no header, labels or delimiter to describe")
            .help("keep only `file` and, if you like, `shape`"));
    }
    Ok(Readings::only(Ok(reading)))
}
