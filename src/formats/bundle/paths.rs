//! Which paths a bundle may hold.

pub const MANIFEST: &str = "manifest.json";
/// The page beside a batch's bundles.
pub const INDEX: &str = "index.html";
pub const JOB: &str = "job.yaml";

/// Folders below the bundle's own that a path may pass through.
pub const MAX_DEPTH: usize = 4;

pub fn waveform(channel: &str, extension: &str) -> String {
    format!("waveforms/{channel}.{extension}")
}

/// Whether `path` names a file inside the bundle, on every system.
pub fn is_inside(path: &str) -> bool {
    path.split('/').count() <= MAX_DEPTH + 1 && path.split('/').all(is_plain_name)
}

/// Whether `name` is one file's name: no separator, drive, stream or step upwards.
pub fn is_plain_name(name: &str) -> bool {
    let is_special = |c: char| c.is_control() || matches!(c, '/' | '\\' | ':');
    // Windows drops trailing dots and spaces, so ".. " is ".." there.
    !name.is_empty()
        && name.len() <= 255
        && !name.ends_with(['.', ' '])
        && !name.contains(is_special)
}

/// Whether a file manager or an archiver left this file or folder.
pub fn is_litter(path: &str) -> bool {
    path.split('/').any(|name| {
        matches!(name, "__MACOSX" | ".DS_Store" | "Thumbs.db" | "desktop.ini")
            || name.starts_with("._")
            || name.ends_with("Zone.Identifier")
    })
}

/// Whether someone could take this file for samples to upload, beside the `listed` ones.
pub fn could_be_waveform<'a>(path: &str, mut listed: impl Iterator<Item = &'a str>) -> bool {
    let folder = |path: &str| path.split_once('/').map(|(folder, _)| folder.to_lowercase());
    let in_our_folder = folder(path).is_some_and(|ours| {
        ours == "waveforms" || listed.any(|other| folder(other).as_ref() == Some(&ours))
    });
    in_our_folder || has_extension(path, &["csv", "wav", "npy", "wfmx", "bin", "bin8", "wave"])
}

/// Whether the file keeps its meaning under other line endings.
pub fn is_text(path: &str) -> bool {
    has_extension(path, &["csv", "json", "yaml", "html", "txt", "md", "py", "seqc"])
}

fn has_extension(path: &str, extensions: &[&str]) -> bool {
    path.rsplit_once('.')
        .is_some_and(|(_, found)| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_path_leaves_the_bundle() {
        for path in ["job.yaml", "waveforms/d0.csv", "waveforms/drive µ..1.csv"] {
            assert!(is_inside(path), "{path}");
        }
        let outside =
            ["", "/a", "../a", "a/../../b", "a//b", "./a", "a\\..\\b", "C:a", ".. /a", "a\0"];
        for path in outside {
            assert!(!is_inside(path), "{path}");
        }
    }

    #[test]
    fn a_users_notes_are_not_taken_for_waveforms() {
        let could = |path| could_be_waveform(path, ["qblox/d0.json"].into_iter());
        assert!(could("waveforms/d1") && could("qblox/d1.json") && could("old/D0.CSV"));
        assert!(!could("notes.txt") && !could("plots/rabi.png"));
    }
}
