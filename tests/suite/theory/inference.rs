//! Each rule of the language proves what it should, and has false statements that it must not prove.

use ipalm::prove::{Statement, statements};
use ipalm::verify::{formulas_of, refute};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const STEP: &str =
    "parameter β > 0; vector y, x; multiplier λ; subproblem H = (y, λ, β); point best = minimum of H";
const COUNT: &str = "each step; parameter k >= 0; number total; carry k from 0 to k + 1";

fn read(lines: &str) -> ipalm::Result<Statement> {
    let name = if lines.starts_with("statement") { "" } else { "statement own\n" };
    Statement::parse(&format!("{name}{}", lines.replace("; ", "\n")))
}

/// Each statement is proved, and is not once its text has this change.
#[track_caller]
fn assert_tight(cases: &[(&str, &str, &str)]) {
    for (lines, old, new) in cases {
        let proof = read(lines).unwrap().attempt(true).unwrap_or_else(|doubt| panic!("{lines}: {doubt}"));
        assert!(lines.contains(old));
        let wrong = read(&lines.replacen(old, new, 1)).unwrap();
        assert!(wrong.search().is_none() && wrong.check(&proof.to_string()).is_err(), "{new} in {lines}");
    }
}

#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (lines, cause) in cases {
        let error = read(lines).unwrap_err().to_string();
        assert!(error.contains(cause), "{lines}: {error}");
    }
}

#[test]
fn norms_and_constants() {
    assert_tight(&[
        ("vector a, b; show |a + b| <= |a| + |b|", "+ |b|", "+ 0.99*|b|"),
        ("vector a, b; show <a, b> <= |a|*|b|", "<= ", "<= 0.99*"),
        ("vector a; multiplier m; show |a| <= |a, m|", "|a| <=", "|a| + |m| <="),
        ("parameter r > 0; vector a; assume short: |a| <= r; show |a|^2 <= r^2", "r^2", "r"),
        ("vector a; show 2*|a| <= 1 + |a|^2", "1 +", "0.99 +"),
        ("scalar s, t; assume order: s^2 <= t^2; assume sign: 0 <= t; show s <= t", "0 <= t", "0 <= s"),
        ("show 1 <= 2", "2", "0.5"),
    ]);
    let squares = "version 1\nproves own\ngoal 1 by squares\n";
    let opposite = read("vector a; show |a| <= -|a|").unwrap();
    for ending in ["", "goal 1 sign", "goal 1 sign\n1 times [|a| is not negative]", "goal 2"] {
        assert!(opposite.check(&format!("{squares}{ending}")).is_err(), "{ending}");
    }
    assert!(read("number c; show c <= c").unwrap().check(&format!("{squares}goal 1 sign")).is_err());
    assert!(refute(&read("vector a; show |a| <= 1 + |a|^2/5").unwrap()).is_some());
}

#[test]
fn classes_and_subgradients() {
    let two = "vector x, y; point a = f at x; point b = f at y";
    let sloped = format!(
        "{STEP}; vector s; point now = H at x with slope s; show now.value - best.value <= |s|^2/(2*β)"
    );
    assert_tight(&[
        (
            &format!(
                "parameter L > 0; convex f with smoothness L; {two}; show |a.slope - b.slope|^2 <= L^2*|x - y|^2"
            ),
            "L^2",
            "0.99*L^2",
        ),
        (
            &format!("convex f with modulus 2; {two}; show 2*|x - y|^2 <= <a.slope - b.slope, x - y>"),
            "modulus 2",
            "modulus 1.99",
        ),
        (
            &format!(
                "convex f with smoothness 3 and modulus 1; {two}; show |x - y - (a.slope - b.slope)/2|^2 <= |x - y|^2/4"
            ),
            "smoothness 3",
            "smoothness 3.01",
        ),
        (&sloped, "2*β", "2.01*β"),
    ]);
    let failure = refute(&read(&sloped.replace("2*β", "3*β")).unwrap()).unwrap();
    assert!(formulas_of(&failure)[0].contains("h(p(u) − w) = max("));
    assert_refused(&[
        ("parameter L > 0; convex f with smoothness L and modulus 1", "above the modulus"),
        ("convex f with modulus -1", "negative"),
        ("convex f with smoothness 0", "positive"),
    ]);
}

#[test]
fn lemmas() {
    let young =
        "statement young; parameter t > 0; vector a, b; show 2*<a, b> <= t*|a|^2 + |b|^2/t; statement own";
    let signed = "statement signed; number c; assume sign: 0 <= c; show c <= 2*c; statement own; number c";
    assert_tight(&[
        (
            &format!("{young}; vector a, c; use young with t = 2, b = c; show <a, c> <= |a|^2 + |c|^2/4"),
            "/t",
            "/(2*t)",
        ),
        (&format!("{signed}; assume low: 1 <= c; use signed; show 0 <= c"), "1 <= c", "-1 <= c"),
        ("number c; assume sign: 0 <= c; have twice: 0 <= 2*c; show 0 <= c", "0 <= c", "0 <= 0*c + 1"),
    ]);
    // A goal may not rest on itself, nor a lemma on a hypothesis or on convexity that is missing here.
    for (lines, certificate) in [
        ("number c; have sign: 0 <= c; show 0 <= c", "goal 1\n1 times [sign]\ngoal 2\n1 times [sign]"),
        (&format!("{signed}; use signed; show 0 <= c"), "goal 1\n1 times [signed 1]"),
        (
            &format!("{signed}; use signed; show 0 <= c"),
            "goal 1\n1 times [signed 1]\ngoal 2\n1 times [signed 1]",
        ),
    ] {
        let lemma = if lines.contains("signed") { "proves signed\ngoal 1\n1 times [sign]\n" } else { "" };
        assert!(read(lines).unwrap().check(&format!("version 1\n{lemma}proves own\n{certificate}")).is_err());
    }
    let elsewhere = format!(
        "{STEP}; point now = H at x; use lemma-7 with y = 2*y, β = 2*β; show β*|x - best.x|^2 <= now.value - best.value"
    );
    assert!(read(&elsewhere).unwrap().attempt(true).unwrap_err().to_string().contains("lemma-7 needs"));
    let unproved =
        read("statement bold; number c; show c <= 0; statement own; number c; use bold; show c <= 0")
            .unwrap();
    assert!(
        unproved.check("version 1\nproves own\ngoal 1\n1 times [bold 1]").is_err()
            && unproved.search().is_none()
    );
    assert_refused(&[
        (&format!("{young}; vector a, b; use young with t = -1"), "outside its range"),
        (&format!("{young}; parameter t >= 0; vector a, b; use young"), "outside its range"),
        (&format!("{young}; vector a; multiplier b; use young with t = 1"), "found a multiplier"),
        (&format!("{young}; vector a, b; use young with t = 1, d = a"), "no unknown `d`"),
        ("number c; use own", "no statement above"),
        ("use proposition-1-bare", "has a proof"),
    ]);
}

#[test]
fn induction() {
    let geometric = "parameter 0 < q < 1; each step; parameter 0 < term <= 1; number total; carry term from 1 to q*term; \
        carry total from 0 to total + term; invariant tail: total + term/(1 - q) <= 1/(1 - q); show total <= 1/(1 - q)";
    let gauss = format!(
        "{COUNT}; carry total from 0 to total + k; invariant sum: total <= k*(k - 1)/2; show total <= k^2/2"
    );
    let descent =
        std::fs::read_to_string(crate::fixtures::path("statements/gradient-descent-run.statement")).unwrap();
    assert_tight(&[
        (geometric, "total from 0", "total from 0.01"),
        (geometric, "total from 0", "total"),
        (geometric, "to total + term", "to total + 1.01*term"),
        (&gauss, "total + k", "total + k + 1"),
        (&descent[descent.find("statement").unwrap()..], "to k + 1", "to k + 2"),
    ]);
    let circular =
        read(&format!("{COUNT}; carry total to total; invariant sign: total <= 0; show total <= 0")).unwrap();
    assert!(circular.check("version 1\nproves own\ngoal 1\n1 times [sign]\ngoal 2\n1 times [sign]\ngoal 3\n1 times [sign]").is_err());
    assert!(refute(&circular).is_none());
    assert_refused(&[
        (&format!("{COUNT}; invariant small: total <= k"), "`total` is new at each step"),
        (&format!("{COUNT}; parameter p > 0; invariant small: p <= k"), "`p` is new at each step"),
        (&format!("{COUNT}; vector a; invariant small: |a| <= k"), "`a` is new at each step"),
        (&format!("{COUNT}; carry k to k"), "carried twice"),
        ("vector a; each step; carry a to 2*a", "common to all steps"),
        ("each step; parameter p > 1; carry p to p/2", "outside its range"),
        ("each step; parameter p > 1; carry p from 1 to p", "outside its range"),
        (
            "convex f, g; each step; vector x; point a = f at x; point b = g at x; carry a to b",
            "another point of a function",
        ),
        (
            "each step; convex f; vector x, y; point a = f at x; point b = f at y; carry a to b",
            "all steps share",
        ),
        (
            "convex f; vector u; point a = f at u; each step; point b = minimum of f; carry b from a to b",
            "a minimum to a minimum",
        ),
        ("number c; invariant sign: 0 <= c", "each step"),
    ]);
    assert!(read(&gauss).unwrap().fix("k", 3).is_err());
    let absurd = "convex f; point b = minimum of f; each step; \
        vector y; point c = f at y; let v = c.value; carry v from b.value - 1 to v; invariant below: v <= b.value - 1; show 1 <= 0";
    assert!(read(absurd).unwrap().is_vacuous());
}

#[test]
fn a_weight_with_no_simple_shape_is_found() {
    let lines = format!(
        "parameter 0 < σ < 1/2; {STEP}; point now = H at x; point star = solution; \
         assume test: now.value - best.value <= σ^2*β/2*|x - y, now.multiplier - λ|^2; \
         show |x - star.x, now.multiplier - star.multiplier|^2 <= |y - star.x, λ - star.multiplier|^2/(1 - σ)^2"
    );
    assert_tight(&[(&lines, "/(1 - σ)^2", "")]);
}

#[test]
fn the_best_constants_are_the_known_ones() {
    let proximal = "parameter c > 0; convex f; vector x0, x1, x2; point a = f at x1 with slope x0 - x1; \
        point b = f at x2 with slope x1 - x2; point best = minimum of f; show b.value - best.value <= c*|x0 - best.x|^2";
    let halpern = "parameter c > 0; vector x0, t0, t1, t2, p; let x1 = (x0 + t0)/2; let x2 = (x0 + 2*t1)/3; \
        assume a: |t1 - t0|^2 <= |x1 - x0|^2; assume b: |t2 - t1|^2 <= |x2 - x1|^2; assume c: |t2 - p|^2 <= |x2 - p|^2; \
        show |x2 - t2|^2 <= c*|x0 - p|^2";
    let step = "parameter c > 0; convex f with smoothness 1; vector x; point a = f at x; point b = f at x - c*a.slope; show b.value <= a.value";
    for (lines, value) in [(proximal, "0.125"), (halpern, "4/9"), (step, "2")] {
        let best = read(lines).unwrap().best("c").unwrap();
        assert!(best.value == value && best.proof.is_ok(), "{}", best.value);
    }
    let golden =
        read("parameter c > 0; vector a, b; show |a|^2 + 2*<a, b> <= c*|a, b|^2").unwrap().best("c").unwrap();
    assert!(golden.proof.is_ok() && (golden.estimate - f64::midpoint(1.0, 5f64.sqrt())).abs() < 1e-5);
    assert!(read("parameter c > 0; vector a; show 0 <= c*|a|^2").unwrap().best("c").is_err());
}

/// A text with one word or line dropped, doubled or swapped for another of its own.
fn mangled(text: &str, random: &mut ChaCha8Rng) -> String {
    let sign = *[" ", " ", "\n"].choose(random).unwrap();
    let mut pieces: Vec<&str> = text.split(sign).collect();
    let (place, other) = (random.random_range(0..pieces.len()), *pieces.choose(random).unwrap());
    match random.random_range(0..3) {
        0 => drop(pieces.remove(place)),
        1 => pieces.insert(place, other),
        _ => pieces[place] = other,
    }
    pieces.join(sign)
}

/// Each statement gets a last goal that is false, so no change to its certificate may be accepted.
#[test]
fn no_mangled_text_panics_or_proves_what_is_false() {
    let random = &mut ChaCha8Rng::seed_from_u64(30);
    for statement in statements().iter().filter(|statement| statement.name() != "theorem-2") {
        let Some(certificate) = statement.stored_certificate() else { continue };
        let absurd = Statement::parse(&format!("{}\nnumber free\nshow free <= 0", statement.text())).unwrap();
        let last = certificate.rsplit("goal ").next().unwrap();
        let number: usize = last.split(' ').next().unwrap().parse().unwrap();
        let longer = format!("{certificate}\ngoal {}{}", number + 1, &last[last.find(' ').unwrap()..]);
        for _ in 0..25 {
            assert!(absurd.check(&mangled(&longer, random)).is_err());
            if let Ok(changed) = Statement::parse(&mangled(statement.text(), random)) {
                changed
                    .check(certificate)
                    .iter()
                    .for_each(|proof| assert!(changed.latex(proof).contains("align")));
            }
        }
    }
}
