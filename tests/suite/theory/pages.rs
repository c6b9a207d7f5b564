//! The pages in `theory/` and the lists in the code name the same things.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use ipalm::verify::{Claim, claims, questions, theory};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files(folder: &str) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(root().join(folder)).unwrap().map(|file| file.unwrap().path());
    paths
        .filter(|path| path.is_file())
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// The ids in a page's headings. One that ends in NAME stands for each solver or function.
fn headed_ids(page: &str) -> Vec<&str> {
    page.lines()
        .filter(|line| line.starts_with("## "))
        .flat_map(|line| line.split('`').skip(1).step_by(2))
        .collect()
}

fn covers(heading: &str, claim: &Claim) -> bool {
    heading.strip_suffix("NAME").map_or(heading == claim.id(), |stem| claim.id().starts_with(stem))
}

#[test]
fn each_claim_has_a_section_on_its_page_and_a_row_in_the_index() {
    let indexed: Vec<&str> = theory::INDEX.split('`').skip(1).step_by(2).collect();
    let mut ids = BTreeSet::new();
    for claim in claims().into_iter().chain(questions()) {
        let id = claim.id().to_owned();
        assert!(
            headed_ids(claim.page().unwrap()).iter().any(|heading| covers(heading, &claim)),
            "{id} has no section"
        );
        assert!(indexed.iter().any(|entry| covers(entry, &claim)), "{id} is not in the index");
        assert!(
            !claim.is_misprinted() || theory::ERRATA.contains(&format!("`{id}`")),
            "{id} is not in the errata"
        );
        assert!(ids.insert(id), "{} is listed twice", claim.id());
    }
}

#[test]
fn each_page_and_section_has_a_claim() {
    let claims: Vec<Claim> = claims().into_iter().chain(questions()).collect();
    for (path, page) in files("theory").iter().filter(|(path, page)| {
        path.extension().unwrap() == "md"
            && ![theory::INDEX, theory::ENCLOSURE, theory::ERRATA].contains(&page.as_str())
    }) {
        let own = || claims.iter().filter(|claim| claim.page() == Some(page));
        assert!(own().next().is_some(), "{} has no claim", path.display());
        for heading in headed_ids(page) {
            assert!(own().any(|claim| covers(heading, claim)), "{heading} in {} is no claim", path.display());
        }
    }
}

#[test]
fn the_index_points_at_files_that_exist() {
    for path in theory::INDEX.split('`').filter(|quoted| quoted.starts_with("src/")) {
        assert!(root().join(path).exists(), "{path}");
    }
}

#[test]
fn each_function_in_the_library_is_registered() {
    let registry = fs::read_to_string(root().join("src/verify/registry/functions.rs")).unwrap();
    let mut found = 0;
    for (path, source) in files("src/function") {
        let is_function = ["Proximable<T> for", "Smooth<T> for", "smooth_from_rows!("]
            .iter()
            .any(|mark| source.contains(mark));
        for name in source.lines().filter_map(|line| line.strip_prefix("pub struct ")).filter(|_| is_function)
        {
            let name: String = name.chars().take_while(char::is_ascii_alphanumeric).collect();
            assert!(registry.contains(&format!(" {name}")), "{name} in {} is not registered", path.display());
            found += 1;
        }
    }
    assert!(found >= 20, "only {found} functions were found");
}

/// The full run of `ci/faults.py` is too slow for each change, and must not rot meanwhile.
#[test]
fn each_patch_in_the_fault_catalogue_still_applies() {
    // A packaged crate has no ci/.
    let Ok(catalogue) = fs::read_to_string(root().join("ci/faults.toml")) else { return };
    let values = |key: &'static str| {
        catalogue
            .lines()
            .filter_map(move |line| line.strip_prefix(key)?.strip_prefix(" = \"")?.strip_suffix('"'))
    };
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    assert!(values("find").count() >= 15);
    for ((file, find), id) in values("file").zip(values("find")).zip(values("claim")) {
        let source = fs::read_to_string(root().join(file)).unwrap_or_default();
        assert_eq!(
            squeezed(&source).matches(&squeezed(find)).count(),
            1,
            "update ci/faults.toml: {find} in {file}"
        );
        ipalm::verify::claim(id).unwrap();
    }
}
