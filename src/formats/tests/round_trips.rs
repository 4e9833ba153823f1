use super::{device, job, problem, project};
use crate::formats::{Device, Job};

fn samples() -> Vec<Job> {
    let examples = ["bell", "cat", "chain3", "cnot", "manila_ry90"]
        .map(|name| format!("examples/{name}.yaml"));
    let files = examples.iter().map(String::as_str).chain(["tests/data/spec/job-1.yaml"]);
    let mut jobs: Vec<Job> = files.map(|file| Job::load(project(file)).unwrap()).collect();
    jobs.push(job(
        "{gate: {modes: [a], dimensions: [3]}, duration: 26.667 ns, robust: {detuning: 1 rad/us}}",
    ));
    jobs
}

#[test]
fn jobs_and_devices_survive_yaml_and_json() {
    for job in samples() {
        assert_eq!(Job::parse(job.to_yaml()).unwrap(), job);
        assert_eq!(Job::from_value(serde_json::to_value(&job).unwrap()).unwrap(), job);
        assert_eq!(Device::parse(job.device.to_yaml()).unwrap(), job.device);
        // Another YAML library reads the same values.
        let read: serde_json::Value = serde_yaml::from_str(&job.to_yaml()).unwrap();
        assert_eq!(read, serde_json::to_value(&job).unwrap());
    }
}

#[test]
fn a_completed_job_resolves_to_the_compiled_problem() {
    for job in samples() {
        let mut compiled = problem(&job);
        compiled.shortest = false;
        compiled.duration += 60.0 / compiled.hardware.channels[0].awg.rate;
        compiled.gate.z_phases[0] = -1.0 / 3.0;
        let text = job.completed(&compiled).to_yaml();
        let again = Job::parse(&text).unwrap();
        assert_eq!(problem(&again), compiled, "{text}");
        assert_eq!(again.completed(&compiled).to_yaml(), text);
    }
}

#[test]
fn a_completed_job_is_written_for_readers_of_yaml_1_1() {
    let renamed =
        device().to_yaml().replace("name: da", "name: on").replace(r#""every key""#, "007");
    let job = job("{gate: {name: y, modes: [a]}, duration: 0.02 µs, goal: {infidelity: 1e-6}}");
    let job = job.with_device(Device::parse(renamed).unwrap());
    let text = job.completed(&problem(&job)).to_yaml();
    for expected in [
        r#"name: "007""#,
        r#"name: "y""#,
        r#"channels: ["on"]"#,
        "duration: 0.02 us",
        "infidelity: 1.0e-6",
        "sample_rate: 2.4 GS/s",
    ] {
        assert!(text.contains(expected), "no {expected} in {text}");
    }
}
