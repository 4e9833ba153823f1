//! A bundle's vendor folders for a client that cannot check today's.

use serde_json::{Value, json};

use super::{Bundle, paths};
use crate::formats::bytes::sha256;
use crate::formats::export;
use crate::{Error, Limits};

impl Bundle {
    /// Writes anew each vendor folder of a later revision than `latest`, in a bundle that was just
    /// made. Gives the notes that this adds to its verdict.
    pub(crate) fn limit_revision(
        &mut self,
        latest: u32,
        limits: &Limits,
    ) -> Result<Vec<String>, Error> {
        if !export::has_later(&self.files, latest) {
            return Ok(Vec::new());
        }
        let own = self.contents(limits)?;
        let earlier = export::earlier_files(&own.job, &own.problem, &own.waveforms, latest);
        let mut manifest: Value =
            serde_json::from_slice(&self.files[paths::MANIFEST]).expect("it was just read");
        for (path, file) in earlier.files {
            manifest["files"][&path] = sha256(&file).into();
            self.files.insert(path, file);
        }
        if let Some(notes) = manifest["verification"]["notes"].as_array_mut() {
            notes.extend(earlier.notes.iter().map(|note| json!(note)));
        }
        self.files.insert(paths::MANIFEST.into(), format!("{manifest:#}\n").into_bytes());
        Ok(earlier.notes)
    }
}
