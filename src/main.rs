//! The `riga-plugin` binary.

fn main() -> std::process::ExitCode {
    riga_plugin::cli::main()
}
