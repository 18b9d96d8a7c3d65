//! The `peerprice` command.

fn main() -> std::process::ExitCode {
    peerprice::cli::main_with(peerprice::Registry::default())
}
