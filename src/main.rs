//! The `kalnajs` program.

fn main() -> std::process::ExitCode {
    kalnajs::cli::main(std::env::args_os()).into()
}
