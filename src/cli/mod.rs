//! The commands of the `ipalm` program: a thin shell around the rest of the library.

mod audit;
mod check;
mod compare;
mod complexity;
mod explain;
mod input;
mod outputs;
mod precision;
mod progress;
mod prove;
mod settings;
mod solve;
mod summary;
mod terminal;
mod verdicts;
mod verify;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

/// Whether a command succeeded, or else what was wrong with its usage or its input.
type Outcome<V = bool> = Result<V, Box<dyn std::error::Error>>;

const AFTER_HELP: &str = "\
Examples:
  ipalm solve samples.svm --model lad --l1 0.1
  ipalm solve plan.mps.gz --json
  ipalm check plan.mps.gz highs.sol
  ipalm verify

Exit codes: 0 solved, or every claim holds; 1 any other outcome; 2 bad usage or bad input.";

/// An inexact proximal augmented Lagrangian solver whose convergence theory runs as tests.
#[derive(Parser)]
#[command(name = "ipalm", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(Box<solve::Solve>),
    Check(Box<check::Check>),
    Audit(Box<audit::Audit>),
    Verify(verify::Verify),
    Prove(prove::Prove),
    Explain(explain::Explain),
    Complexity(complexity::Complexity),
    Compare(Box<compare::Compare>),
    /// Print a shell's completion script.
    #[command(after_help = "Example:\n  source <(ipalm completions bash)")]
    Completions {
        /// The shell.
        shell: clap_complete::Shell,
    },
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ipalm", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))?;
    Ok(true)
}

/// Runs the program on the words after its name, and gives its exit code. It is the whole of a process:
/// it takes over Ctrl-C, and exits on bad usage.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let words = outputs::COMMAND_LINE.get_or_init(|| [vec!["ipalm".into()], arguments].concat());
    let outcome = match Cli::parse_from(words).command {
        Command::Solve(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Audit(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Prove(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Complexity(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Completions { shell } => completions(shell),
    };
    match outcome {
        Ok(succeeded) => u8::from(!succeeded),
        Err(error) => {
            terminal::note("error", error);
            2
        }
    }
}
