//! Nothing is lost at `--out`, whatever it holds and however the compile ends.

use std::fs;

use super::{Desk, QUICK, assert_mentions, on_manila, waveforms};

#[test]
fn out_must_be_new_or_empty() {
    let desk = Desk::with_bundle();
    let before = desk.files("out");
    assert_mentions(&desk.expect(2, "compile job.yaml --out out --seed 1").stderr, "--force");
    assert_eq!(desk.files("out"), before);

    fs::create_dir(desk.path("empty")).unwrap();
    for dir in ["empty", "new/and/nested/"] {
        desk.expect(0, &format!("compile job.yaml --out {dir}"));
        assert_eq!(desk.files(dir), before);
    }
}

#[test]
fn force_replaces_a_bundle_whole() {
    let desk = Desk::with_bundle();
    desk.write("q1.yaml", on_manila(&QUICK.replace("q0", "q1")));
    desk.expect(0, "compile q1.yaml --out out --force");
    assert!(waveforms(desk.files("out")).keys().all(|path| path.starts_with("waveforms/d1.")));
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 3, "nothing is left beside it");
}

#[test]
fn force_replaces_nothing_else() {
    let desk = Desk::with_bundle();
    desk.write("data/thesis.tex", "precious");
    desk.write("app/manifest.json", r#"{"name": "another program's"}"#);
    desk.write("out/notes.txt", "precious");
    let before = desk.files("");
    for dir in ["data", "app", "out", "job.yaml", "job.yaml/below", "."] {
        desk.expect(2, &format!("compile job.yaml --force --out {dir}"));
    }
    assert_eq!(desk.files(""), before);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, symlink};
    use std::process::Stdio;
    use std::time::Instant;

    use super::*;
    use crate::common::{Run, binary, run, under_ulimit};

    fn limited(desk: &Desk, limit: &str, command: &str) -> Run {
        under_ulimit(limit)
            .current_dir(desk.path(""))
            .args(command.split(' '))
            .output()
            .unwrap()
            .into()
    }

    #[test]
    fn the_working_directory_and_a_link_stay_what_they_are() {
        let desk = Desk::with_bundle();
        fs::create_dir(desk.path("here")).unwrap();
        let inode = || fs::metadata(desk.path("here")).unwrap().ino();
        let before = inode();
        assert_eq!(run(&desk.path("here"), &["compile", "../job.yaml", "--out", "."]).code, 0);
        assert_eq!((inode(), desk.files("here").len()), (before, desk.files("out").len()));

        symlink("out", desk.path("latest")).unwrap();
        desk.expect(0, "compile job.yaml --out latest --force --seed 3");
        assert!(desk.path("latest").is_symlink() && desk.manifest()["seed"] == 3);

        symlink("absent", desk.path("dangling")).unwrap();
        assert_mentions(&desk.expect(2, "compile job.yaml --out dangling").stderr, "leads nowhere");
    }

    #[test]
    fn a_write_that_runs_out_of_room_leaves_the_old_bundle() {
        let desk = Desk::with_bundle();
        let before = desk.files("");
        for out in ["out --force", "new"] {
            let run = limited(&desk, "-f 1", &format!("compile job.yaml --seed 1 --out {out}"));
            assert_eq!(run.code, 2, "{run:?}");
            assert_eq!(desk.files(""), before);
        }
    }

    #[test]
    fn a_kill_at_any_moment_leaves_the_old_bundle_or_the_new() {
        const KILLS: u32 = 24;
        let desk = Desk::with_bundle();
        let old = desk.files("out");
        let started = Instant::now();
        desk.expect(0, "compile job.yaml --seed 1 --out out --force");
        let (whole_run, new) = (started.elapsed(), desk.files("out"));

        for kill in 0..KILLS {
            let seed = if desk.files("out") == old { "1" } else { "0" };
            let mut compile = binary();
            compile.current_dir(desk.path("")).stdout(Stdio::null());
            compile.args(["compile", "job.yaml", "--out", "out", "--force", "--seed", seed]);
            let mut process = compile.spawn().unwrap();
            std::thread::sleep(whole_run * (KILLS / 2 + kill) / (KILLS + KILLS / 4));
            process.kill().unwrap();
            process.wait().unwrap();
            assert!([&old, &new].contains(&&desk.files("out")), "a mixture after kill {kill}");
        }
        desk.expect(0, "compile job.yaml --out out --force");
        assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 2, "the leftovers are swept");
    }

    /// Compiles the job into `out`, and presses Ctrl-C once.
    #[cfg(target_os = "linux")]
    fn interrupted(desk: &Desk) -> std::process::Child {
        use rustix::process::Signal;

        let mut compile = binary();
        compile.current_dir(desk.path("")).args(["compile", "job.yaml", "--out", "out"]);
        let process = compile.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        crate::common::eventually("the handler is installed", || {
            let status = fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
            let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
            u64::from_str_radix(caught.trim(), 16).unwrap() & (1 << (Signal::TERM.as_raw() - 1))
                != 0
        });
        crate::common::signal(&process, Signal::INT);
        process
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_second_ctrl_c_abandons_even_a_diagonalisation_and_writes_nothing() {
        let desk = Desk::with_job(&crate::fronts::dense(15));
        let process = interrupted(&desk);
        // A signal that follows sooner is taken for the first one's echo.
        std::thread::sleep(std::time::Duration::from_secs(1));
        crate::common::signal(&process, rustix::process::Signal::INT);
        let run = Run::from(process.wait_with_output().unwrap());
        assert_eq!(run.code, 130, "{run:?}");
        assert_mentions(&run.stderr, "cancelled");
        assert!(!desk.path("out").exists());
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn ctrl_c_leaves_a_failed_bundle_that_can_be_resumed() {
        let desk = Desk::with_job(&crate::fronts::endless());
        let process = interrupted(&desk);
        assert_eq!(Run::from(process.wait_with_output().unwrap()).code, 1);
        assert_eq!(desk.manifest()["interrupted"], true);

        desk.write("job.yaml", on_manila("gate: {name: x, modes: [q0]}\nduration: 40 ns\n"));
        desk.expect(0, "compile job.yaml --from out --out out --force");
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_job_beyond_ulimit_v_is_refused_and_a_small_one_runs() {
        let desk = Desk::with_job(&on_manila(QUICK));
        assert_eq!(limited(&desk, "-v 500000", "compile job.yaml --out small --threads 2").code, 0);
        desk.write("long.yaml", on_manila(&QUICK.replace("20 ns", "400 us")));
        let run = limited(&desk, "-v 500000", "compile long.yaml --out long --threads 2");
        assert_eq!(run.code, 2, "{run:?}");
        assert_mentions(&run.stderr, "memory");
    }
}
