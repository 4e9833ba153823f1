//! An import's request and reply.

use std::str::FromStr;

use crate::base::error::require;
use crate::formats::device::presets::Preset;
use crate::formats::import::{Crosstalk, Imported, Input, Options, import_inputs};
use crate::fronts::grpc::proto;
use crate::{Error, InputError, Limits};

pub fn import(request: proto::ImportRequest, limits: &Limits) -> Result<proto::ImportReply, Error> {
    let options = options(&request, limits)?;
    let proto::ImportRequest { files, folder, .. } = request;
    require(files.len() + folder.len() > 0, "files", "missing: give the calibration's files")?;
    let named = |file: proto::File| (file.path, file.content);
    let mut inputs: Vec<_> = files.into_iter().map(named).map(Input::File).collect();
    inputs.push(Input::Folder(folder.into_iter().map(named).collect()));
    Ok(import_inputs(&inputs, &options, limits)?.into())
}

pub fn options(given: &proto::ImportRequest, limits: &Limits) -> Result<Options, InputError> {
    let names = |lists: &[String]| {
        lists.iter().flat_map(|list| list.split(',')).map(str::to_owned).collect()
    };
    let matrix = |file: &proto::File| Crosstalk::parse(&file.content, &file.path, limits);
    Ok(Options {
        name: given.name.clone(),
        qubits: names(&given.qubits),
        skip: names(&given.skip),
        levels: all("levels", &given.levels)?.pop(),
        bare_line: given.bare_line,
        awg: preset("awg", &given.awg)?,
        flux_awg: preset("flux_awg", &given.flux_awg)?,
        sample_rate: all("sample_rate", &given.sample_rate)?.pop(),
        bits: all("bits", &given.bits)?.pop(),
        bandwidth: all("bandwidth", &given.bandwidth)?.pop(),
        q_sign: all("q_sign", &given.q_sign)?.pop().unwrap_or_default(),
        frequencies: all("frequency", &given.frequency)?,
        anharmonicities: all("anharmonicity", &given.anharmonicity)?,
        drive_strengths: all("drive_strength", &given.drive_strength)?,
        intermediate_frequencies: all("intermediate_frequency", &given.intermediate_frequency)?,
        t1: all("t1", &given.t1)?,
        t2: all("t2", &given.t2)?,
        flux_curves: all("flux_curve", &given.flux_curve)?,
        couplings: all("coupling", &given.coupling)?,
        crosstalk: given.crosstalk.as_ref().map(matrix).transpose()?,
        command: Vec::new(),
    })
}

pub fn preset(field: &str, name: &Option<String>) -> Result<Option<&'static Preset>, InputError> {
    name.as_deref().map(Preset::named).transpose().map_err(|why| InputError::new(field, why))
}

/// The values of a repeated or an optional field.
pub fn all<'a, T: FromStr<Err: ToString>>(
    field: &str,
    texts: impl IntoIterator<Item = &'a String>,
) -> Result<Vec<T>, InputError> {
    let value = |text: &String| text.parse().map_err(|why: T::Err| why.to_string());
    texts
        .into_iter()
        .map(value)
        .collect::<Result<_, _>>()
        .map_err(|why| InputError::new(field, why))
}

impl From<Imported> for proto::ImportReply {
    fn from(Imported { text, warnings, .. }: Imported) -> Self {
        Self { device_yaml: text, warnings }
    }
}
