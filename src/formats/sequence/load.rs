//! Reading a sequence, and the bundles that it plays.

use std::collections::BTreeMap;
use std::path::Path;

use indexmap::IndexMap;

use super::{Sequence, SequenceFile};
use crate::base::error::require;
use crate::formats::load::{SEQUENCE_FORMAT, beside, device_file, expect_format};
use crate::formats::text::number::shown;
use crate::formats::text::{Document, Node, suggest};
use crate::{Bundle, Device, Error, InputError, Limits};

impl Sequence {
    /// Reads a sequence file, in YAML or JSON, and the device and the bundles that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, limits) = (path.as_ref(), Limits::default());
        Self::from_file(Document::load(path, &limits)?, path, None, &limits)
    }

    /// Reads a sequence whose steps play these `bundles` by name. It never opens a file.
    pub fn parse(
        text: impl AsRef<[u8]>,
        bundles: impl IntoIterator<Item = (String, Bundle)>,
    ) -> Result<Self, Error> {
        let source = Document::parse(text.as_ref(), None, &Limits::default())?;
        Self::from_document(source, None, bundles.into_iter().collect())
    }

    /// The same sequence on another device.
    #[must_use]
    pub fn with_device(mut self, device: Device) -> Self {
        self.source.root.remove("device");
        self.file.device = Some(device);
        self
    }

    /// The sequence in `source`, which was read from `path`. With a `device`, its own is not read.
    pub(crate) fn from_file(
        source: Document,
        path: &Path,
        device: Option<Device>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        expect_format(&source, SEQUENCE_FORMAT)?;
        let device = device.map_or_else(|| device_file(&source, path, limits), |d| Ok(Some(d)))?;
        Self::read(source, device, |name| {
            let dir = beside(path, name);
            Bundle::read_with(&dir, limits).map_err(|error| match error {
                Error::Io { source: cause, .. } => format!(
                    "cannot read `{}` ({cause}): give a bundle's directory relative to this file",
                    dir.display()
                ),
                other => other.to_string(),
            })
        })
    }

    /// Refuses an `out` that is one of the bundles played, which the result would replace.
    pub(crate) fn require_elsewhere(&self, out: &Path) -> Result<(), InputError> {
        let Some((path, out)) = self.source.file.as_ref().zip(out.canonicalize().ok()) else {
            return Ok(());
        };
        self.file.names().into_iter().try_for_each(|(name, field)| {
            let is_out = beside(Path::new(path), name).canonicalize().is_ok_and(|dir| dir == out);
            require(!is_out, field, "`--out` would replace this bundle: name another directory")
                .map_err(|error| self.source.locate(error))
        })
    }

    /// Never opens a file.
    pub(crate) fn from_document(
        source: Document,
        device: Option<Device>,
        mut bundles: BTreeMap<String, Bundle>,
    ) -> Result<Self, Error> {
        expect_format(&source, SEQUENCE_FORMAT)?;
        let given: Vec<String> = bundles.keys().cloned().collect();
        Self::read(source, device, |name| {
            bundles.remove(name).ok_or_else(|| {
                let mend = suggest(name, given.iter().map(String::as_str));
                format!("no bundle {} is given, and a path is not opened here: {mend}", shown(name))
            })
        })
    }

    fn read(
        mut source: Document,
        device: Option<Device>,
        mut bundle: impl FnMut(&str) -> Result<Bundle, String>,
    ) -> Result<Self, Error> {
        if device.is_some() {
            source.root.remove("device");
        }
        let is_inline = source.root.get("device").and_then(Node::text).is_none();
        require(is_inline, "device", "a path is not opened here: give the device inline")
            .map_err(|error| source.locate(error))?;
        let mut file: SequenceFile = source.read()?;
        file.validate().map_err(|error| source.locate(error))?;
        file.device = device.or(file.device);

        let mut bundles = IndexMap::new();
        for (name, field) in file.names() {
            let read = bundle(name).map_err(|why| source.locate(InputError::new(field, why)))?;
            bundles.insert(name.to_owned(), read);
        }
        Ok(Self { file, bundles, source })
    }
}

impl SequenceFile {
    /// What shows without the bundles.
    fn validate(&self) -> Result<(), InputError> {
        if let Some(device) = &self.device {
            device.validate().map_err(|error| error.within("device"))?;
        }
        let is_error =
            self.goal.each.is_none_or(|each| each.0 > 0.0 && (each.0 <= 0.5 || each.0 == 1.0));
        require(
            is_error,
            "goal.each",
            "give 1 − fidelity, above 0 and at most 0.5, such as `1e-4`",
        )?;
        for (index, step) in self.steps.iter().enumerate() {
            let kinds = [step.play.is_some(), step.rz.is_some(), step.wait.is_some()];
            let field = format_args!("steps[{index}]");
            let mend = "a step has exactly one of `play`, `rz` and `wait`: give each its own `-`";
            require(kinds.iter().filter(|&&is| is).count() == 1, field, mend)?;
            let names = step.played();
            let is_named = !names.is_empty() && names.iter().all(|name| !name.trim().is_empty());
            let mend = "empty: name a bundle";
            require(is_named || step.play.is_none(), format_args!("{field}.play"), mend)?;
            let is_forward = step.wait.is_none_or(|time| time.value() >= 0.0);
            require(is_forward, format_args!("{field}.wait"), "negative: give 0 ns or more")?;
        }
        let mend = "none plays a gate: add a step such as `{play: gates/sx_q0}`";
        require(self.steps.iter().any(|step| step.play.is_some()), "steps", mend)
    }
}
