//! The commands in the README and under `docs/` run as they are printed.
//!
//! In a block marked `sh`, or after `$ ` in one marked `console`, each line that calls `ipalm` has to succeed,
//! unless it ends in `# exits 1`. A block marked `sh no-run` is left out.

use std::path::Path;
use std::process::Command;

use super::text;

/// The lines of a page that call the program, with `cargo run` replaced by it.
fn commands(page: &str) -> Vec<String> {
    let page = page
        .replace("\\\n", " ")
        .replace("cargo run --release -- ", "ipalm ")
        .replace("target/release/ipalm ", "ipalm ");
    let blocks = page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    let lines = blocks.flat_map(|(language, code)| {
        code.lines().filter_map(move |line| match language {
            "sh" => Some(line),
            "console" => line.strip_prefix("$ "),
            _ => None,
        })
    });
    lines.filter(|line| line.starts_with("ipalm ") || line.contains("| ipalm ")).map(str::to_owned).collect()
}

#[test]
fn every_command_runs() {
    let (root, program) = (Path::new(env!("CARGO_MANIFEST_DIR")), env!("CARGO_BIN_EXE_ipalm"));
    let pages =
        [root.to_owned(), root.join("docs")].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let mut count = 0;
    for page in pages
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|kind| kind == "md"))
    {
        let folder = tempfile::TempDir::new().unwrap();
        std::os::unix::fs::symlink(root.join("fixtures"), folder.path().join("fixtures")).unwrap();
        for command in commands(&std::fs::read_to_string(&page).unwrap()) {
            let script = format!("ipalm() {{ \"$0\" \"$@\"; }}\n{command}");
            let output = Command::new("bash")
                .args(["-o", "pipefail", "-c", &script, program])
                .current_dir(&folder)
                .output()
                .unwrap();
            let expected = i32::from(command.ends_with("# exits 1"));
            assert_eq!(
                output.status.code(),
                Some(expected),
                "{}: {command}\n{}",
                page.display(),
                text(&output.stderr)
            );
            count += 1;
        }
    }
    assert!(count >= 10, "only {count} commands were found");
}
