//! The `ipalm` program. Its commands are in the library, so that the Python package has them too.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    ipalm::cli::main(std::env::args_os().skip(1).collect()).into()
}
