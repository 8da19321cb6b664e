//! The `mrdct` command.

fn main() -> std::process::ExitCode {
    mrdct::cli::main()
}
