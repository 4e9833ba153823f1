//! Tektronix's WFMX, byte for byte as QCoDeS writes it: an XML header, then 32-bit floats.

use super::{File, Output};

/// Fixed, so that the same samples give the same bytes.
const TIMESTAMP: &str = "1970-01-01T00:00:00.000+00:00";

pub fn files(output: &Output) -> Vec<File> {
    output.file_per_column("wfmx", |values| {
        // The offset has a fixed width, so its value does not move the samples.
        let offset = header(0, values.len()).len();
        let mut file = header(offset, values.len()).into_bytes();
        file.extend(values.iter().flat_map(|&value| (value as f32).to_le_bytes()));
        file
    })
}

/// It holds no text of the user's: the instrument names a waveform after its file.
fn header(offset: usize, samples: usize) -> String {
    let xml = format!(
        r#"<DataFile offset="{offset:09}" version="0.1">
<DataSetsCollection xmlns="http://www.tektronix.com" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://www.tektronix.com file:///C:\Program%20Files\Tektronix\AWG70000\AWG\Schemas\awgDataSets.xsd">
<DataSets version="1" xmlns="http://www.tektronix.com">
<DataDescription>
<NumberSamples>{samples}</NumberSamples>
<SamplesType>AWGWaveformSample</SamplesType>
<MarkersIncluded>false</MarkersIncluded>
<NumberFormat>Single</NumberFormat>
<Endian>Little</Endian>
<Timestamp>{TIMESTAMP}</Timestamp>
</DataDescription>
<ProductSpecific name="">
<ReccSamplingRate units="Hz">NaN</ReccSamplingRate>
<ReccAmplitude units="Volts">NaN</ReccAmplitude>
<ReccOffset units="Volts">NaN</ReccOffset>
<SerialNumber />
<SoftwareVersion>1.0.0917</SoftwareVersion>
<UserNotes />
<OriginalBitDepth>Floating</OriginalBitDepth>
<Thumbnail />
<CreatorProperties name="" />
</ProductSpecific>
</DataSets>
</DataSetsCollection>
<Setup />
</DataFile>"#
    );
    xml.replace('\n', "\r\n")
}
