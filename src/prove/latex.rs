//! A statement and its certificate as LaTeX, word for word.

use super::line::{each_line, is_in_word};

const GREEK: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu ν nu ξ xi \
    π pi ρ rho σ sigma ς varsigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega ℓ ell \
    Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega";
const KEYWORDS: &str = "at with slope minimum of solution from to and smoothness modulus as";
const KEY: &str = "A bracket stands for the right side less the left of the inequality that it names, which is not negative. \
    $[a \\text{ above } b]$ is convexity: the value at $a$, less the tangent plane of $b$ there and the curvature that the function is known to have.";
/// A formula is broken at the first sum after this many characters.
const WIDTH: usize = 130;

fn letters(word: &str) -> String {
    let named = |letter: char| GREEK.split_whitespace().skip_while(|known| !known.starts_with(letter)).nth(1);
    let spelt = |letter: char| match letter {
        '_' => "\\_".to_owned(),
        _ if letter.is_ascii() => letter.to_string(),
        _ => named(letter).map_or(format!("\\text{{{letter}}}"), |name| format!("{{\\{name}}}")),
    };
    word.chars().map(spelt).collect()
}

/// `x0` is x₀, and `now.x` is x with the subscript "now".
fn symbol(word: &str) -> String {
    let upright = |word: &str| match word.trim_end_matches('\'').chars().count() {
        1 => letters(word),
        _ => format!("\\mathrm{{{}}}", letters(word)),
    };
    let stem = word.trim_end_matches(|last: char| last.is_ascii_digit());
    match word.split_once('.') {
        _ if word.starts_with(|first: char| first.is_ascii_digit()) => word.to_owned(),
        _ if KEYWORDS.split(' ').any(|keyword| keyword == word) => format!("\\text{{ {word} }}"),
        Some((point, "multiplier")) => format!("\\Lambda_{{{}}}", upright(point)),
        Some((point, field)) => format!("{}_{{{}}}", upright(field), upright(point)),
        None if stem.len() < word.len() => format!("{}_{{{}}}", upright(stem), &word[stem.len()..]),
        None => upright(word),
    }
}

/// In a `range`, < and > compare. Elsewhere they are the brackets of an inner product.
fn formula(mut rest: &str, is_range: bool) -> String {
    let (mut text, mut line_start) = (String::new(), 0);
    while let Some(first) = rest.chars().next() {
        let word = rest.split(|letter| !is_in_word(letter)).next().unwrap_or_default();
        let length = if rest.starts_with("<=") || rest.starts_with(">=") {
            2
        } else {
            word.len().max(first.len_utf8())
        };
        let token = &rest[..length];
        if ["+", "-", "<=", ">="].contains(&token) && text.ends_with(' ') && text.len() > line_start + WIDTH {
            text += "\\\\\n&\\quad ";
            line_start = text.len();
        }
        text += &match token {
            "^" => {
                let tower = rest[1..]
                    .split(|next: char| !(next.is_ascii_digit() || " ^".contains(next)))
                    .next()
                    .unwrap_or_default();
                rest = &rest[tower.trim_end().len()..];
                tower.trim().rsplit('^').fold(String::new(), |above, base| format!("^{{{base}{above}}}"))
            }
            "<=" => "\\le{}".into(),
            ">=" => "\\ge{}".into(),
            "<" if !is_range => "\\langle ".into(),
            ">" if !is_range => "\\rangle ".into(),
            "|" => "\\|".into(),
            "*" if rest[1..].trim_start().starts_with(|next: char| next.is_ascii_digit() || next == '-') => {
                "\\cdot ".into()
            }
            "*" => "\\,".into(),
            _ if word.is_empty() => token.into(),
            _ => symbol(token),
        };
        rest = &rest[length..];
    }
    text
}

/// Each line with those that continue it, and without its comment.
fn lines(text: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    let _ = each_line(text, &mut |line| {
        let line = line.until('\n');
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        found.push((word.into(), rest.trim().into()));
        Ok(())
    });
    found
}

fn name(name: &str) -> String {
    let words = name.split(' ').map(|word| {
        format!("\\mathrm{{{}}}", letters(word).replace('-', "\\text{-}").replace('^', "\\hat{}"))
    });
    Vec::from_iter(words).join("\\ ")
}

fn aligned(rows: &[String]) -> String {
    if rows.is_empty() {
        "$0$.\n".into()
    } else {
        format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", rows.join(" \\\\\n"))
    }
}

pub(super) fn document(statement: &str, certificate: &str) -> String {
    let row = |(word, rest): &(String, String)| {
        let body = match (word.as_str(), rest.split_once(':')) {
            ("statement", _) => name(rest),
            ("use", _) => {
                rest.split_once(' ').map_or(name(rest), |(lemma, rest)| name(lemma) + &formula(rest, false))
            }
            ("assume" | "have" | "invariant", Some((label, rest))) => {
                format!("[{}]\\quad {}", name(label), formula(rest, false))
            }
            _ => formula(rest, word == "parameter"),
        };
        format!("\\text{{{word}}}\\quad & {body}")
    };
    let declared: Vec<String> =
        lines(statement).iter().filter(|(word, _)| word != "version").map(row).collect();
    let mut text =
        format!("\\allowdisplaybreaks\n\\paragraph{{Statement.}}\n{}\n{KEY}\n", aligned(&declared));
    let certificate = lines(certificate);
    for group in certificate[1..].chunk_by(|_, (word, _)| word != "goal" && word != "proves") {
        let term = |(k, (first, rest)): (usize, &(String, String))| {
            let line = format!("{first} {rest}");
            let (weight, term) = line
                .match_indices("times")
                .map(|(place, _)| (&line[..place], &line[place + 5..]))
                .find(|(_, term)| term.trim_start().starts_with(['[', '|']))
                .unwrap_or_default();
            let fact = term.trim().strip_prefix('[').and_then(|fact| fact.strip_suffix(']'));
            let term = fact.map_or(formula(term, false), |fact| format!("[{}]", name(fact)));
            format!("& {} {} \\cdot {term}", if k > 0 { "+" } else { "" }, formula(weight, false))
        };
        let ((word, rest), sum) =
            (&group[0], aligned(&Vec::from_iter(group[1..].iter().enumerate().map(term))));
        text += &match rest.split_once(' ') {
            _ if word == "proves" => format!("\n\\paragraph{{Proof of ${}$.}}\n", name(rest)),
            None => format!("In goal {rest}, the right side less the left is\n{sum}"),
            Some((_, "sign")) => format!("and the right side is\n{sum}"),
            Some((number, _)) => {
                format!("In goal {number}, the square of the right side less that of the left is\n{sum}")
            }
        };
    }
    text
}
