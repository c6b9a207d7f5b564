//! The paper, the judge and the heuristics stay apart, and no file imports itself through others.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Each may use only those before it.
const ORDER: &str = "real error columns linalg function problem inner outer certificate presolve finish polish solver baseline model io prove verify experiment report cli";
/// And the first of each pair may not use the second.
const APART: [(&str, &str); 8] = [
    ("certificate", "inner"),
    ("certificate", "outer"),
    ("presolve", "inner"),
    ("presolve", "outer"),
    ("finish", "inner"),
    ("finish", "outer"),
    ("polish", "inner"),
    ("polish", "outer"),
];

type Module = Vec<String>;

/// The code of each module of the library, without comments and tests.
struct Source(BTreeMap<Module, String>);

impl Source {
    fn read() -> Self {
        let mut source = Self(BTreeMap::new());
        source.add(Vec::new());
        assert!(source.0.len() > 150);
        source
    }

    fn add(&mut self, module: Module) {
        let stem = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module.join("/"));
        let files = [stem.join("lib.rs"), stem.join("mod.rs"), stem.with_extension("rs")];
        let text = files.iter().find_map(|file| fs::read_to_string(file).ok()).unwrap().replace('\r', "");
        let text = text.replace("#[cfg(test)]\n#[path = \"../tests/unit/mod.rs\"]\nmod unit;", "");
        assert!(!text.contains("#[path"), "{module:?}");
        let text = text.split("#[cfg(test)]\nmod tests").next().unwrap().replace("#[cfg(test)]\n", "//");
        let code: Vec<&str> = text.lines().filter_map(|line| line.split("//").next()).collect();
        for child in code.iter().filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';')) {
            self.add([&module[..], &[child.to_owned()]].concat());
        }
        self.0.insert(module, code.join("\n"));
    }

    /// The paths in the module's `use` items, each with whether it is a re-export.
    fn uses(&self, module: &Module) -> Vec<(bool, String)> {
        let items = self.0[module].split(';').filter_map(|item| item.split_once("use "));
        items
            .flat_map(|(before, tree)| {
                expand("", tree).into_iter().map(|path| (before.trim_end().ends_with(['b', ')']), path))
            })
            .collect()
    }

    /// The module that defines what `path` names.
    fn resolve(&self, from: &Module, path: &str) -> Module {
        let mut module = from.clone();
        for (place, name) in path.split("::").enumerate() {
            let child = [&module[..], &[name.to_owned()]].concat();
            match name {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                _ if self.0.contains_key(&child) => module = child,
                _ if place == 0 => break,
                _ => {
                    let origin =
                        self.uses(&module).into_iter().find(|(_, path)| path.ends_with(&format!("::{name}")));
                    return origin.map_or(module.clone(), |(_, path)| self.resolve(&module, &path));
                }
            }
        }
        module
    }

    fn imports(&self, module: &Module) -> BTreeSet<Module> {
        let words = self.0[module]
            .split(';')
            .filter(|item| !item.contains("use "))
            .flat_map(|item| item.split(|sign: char| !(sign.is_alphanumeric() || "_:$".contains(sign))));
        let inline = words.filter(|word| word.starts_with("crate::")).map(str::to_owned);
        let listed = self.uses(module).into_iter().filter(|(is_export, _)| !is_export).map(|(_, path)| path);
        listed.chain(inline).map(|path| self.resolve(module, &path)).filter(|found| found != module).collect()
    }
}

/// The paths of a `use` tree.
fn expand(prefix: &str, tree: &str) -> Vec<String> {
    let Some((head, list)) = tree.trim().strip_suffix('}').and_then(|open| open.split_once('{')) else {
        return vec![format!("{prefix}{}", tree.trim())];
    };
    let mut depth = 0;
    let branches = list.split(|sign| {
        depth += i32::from(sign == '{') - i32::from(sign == '}');
        sign == ',' && depth == 0
    });
    branches
        .filter(|branch| !branch.trim().is_empty())
        .flat_map(|branch| expand(&format!("{prefix}{head}"), branch))
        .collect()
}

#[test]
fn each_folder_uses_only_those_that_it_may() {
    let source = Source::read();
    let rank = |folder: &str| ORDER.split(' ').position(|known| known == folder).expect(folder);
    for module in source.0.keys().filter(|module| !module.is_empty()) {
        for used in source.imports(module).iter().filter(|used| !used.is_empty()) {
            let (own, other) = (module[0].as_str(), used[0].as_str());
            assert!(rank(other) <= rank(own) && !APART.contains(&(own, other)), "{module:?} uses {used:?}");
        }
    }
}

#[test]
fn the_paper_knows_no_clock_and_only_the_judge_names_a_verdict() {
    for (module, code) in Source::read().0 {
        let banned: &[&str] = match module.first().map(String::as_str) {
            Some("outer") => &["Instant", "Limits", "Family", "by_name"],
            Some("presolve" | "finish" | "polish" | "solver") => {
                &["Status::Optimal", "Status::AlmostOptimal", "Status::Infeasible", "Status::Unbounded"]
            }
            _ => &[],
        };
        assert_eq!(banned.iter().find(|word| code.contains(*word)), None, "in {module:?}");
    }
}

#[test]
fn no_file_imports_itself_through_others() {
    let source = Source::read();
    let mut left: BTreeMap<&Module, _> =
        source.0.keys().map(|module| (module, source.imports(module))).collect();
    // What imports nothing that is left, or is imported by nothing that is left, lies on no cycle.
    while let Some(&end) = left.keys().find(|&&module| {
        left[module].iter().all(|used| !left.contains_key(used))
            || left.values().all(|uses| !uses.contains(module))
    }) {
        left.remove(end);
    }
    assert!(left.is_empty(), "{:?}", left.keys());
}
