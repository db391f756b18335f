//! `marun bound`

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use serde_json::json;

use super::check::hypothesis_line;
use super::{Changes, console, sharp};
use crate::bound::{self, Assumption, Bound, Evaluator, NAMES, Outcome};
use crate::config::Premises;
use crate::diagnostic::{Error, Place, Result};
use crate::experiment::{Property, REPORT_FORMAT, Theory, bound_names, missing_hypotheses, monotone_end};
use crate::formula::Formula;
use crate::hypothesis::Status;
use crate::input;
use crate::magnitude::NOTATION;
use crate::method::Variant;
use crate::report::{Columns, printable, wrapped};
use crate::sequence::IndexFunction;

/// The two theorems of which `mu` is the better.
const THEOREMS: [&str; 2] = ["mu_suzuki", "mu_mainge"];

/// Evaluate one of the paper's bounds, or one of your own
///
/// Without --config it assumes N = 1, α = λ = 1/(n+2) and β = μ = 1. Change them with --set.
#[derive(Args)]
#[command(after_help = help())]
pub(super) struct Arguments {
    /// The tolerance is 1/(K+1) [default with --config: its first k]
    #[arg(long, required_unless_present = "config", allow_hyphen_values = true)]
    k: Option<String>,
    /// linear, quadratic, exponential, or a formula in n [default: the config's first f, or linear]
    #[arg(long, allow_hyphen_values = true)]
    f: Option<String>,
    /// Take the sequences, N and the rates from this config
    #[arg(long)]
    config: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    /// One of the names below, or one of your definitions [default: mu]
    #[arg(long, conflicts_with = "formula")]
    name: Option<String>,
    /// A bound of your own, in k, f, N, R, the rates and the names below
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    formula: Option<String>,
    /// A file of definitions, `name(k, f) = …`, that --name and --formula may use
    #[arg(long, value_name = "FILE")]
    definitions: Option<PathBuf>,
    /// The second argument of sigma_1 and sigma_2
    #[arg(long, default_value_t = 0)]
    n: u64,
    /// Show the bound as a tree of its named parts, with the size of each
    #[arg(long)]
    explain: bool,
    /// Print the value and the assumptions for a paper
    #[arg(long)]
    latex: bool,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

fn help() -> String {
    let mut table = Columns::default();
    NAMES.iter().for_each(|name| table.row([name.name, &format!("{}: {}", name.place, name.meaning)]));
    sharp::NAMES.iter().for_each(|(name, _, meaning)| table.row([name, meaning]));
    format!(
        "Examples:\n  marun bound --k 3 --f linear\n  \
         marun bound --k 3 --f linear --set 'parameters.alpha=1/sqrt(n+2)' --set rates.N=10 --explain\n  \
         marun bound --k 99 --f linear --formula 'iter(n -> f(n)+1, (k+1)^2, 0)'\n\nNames:\n{table}"
    )
}

/// A bound with all that is to be said about it.
struct Answer {
    k: u64,
    f: IndexFunction,
    majorant: Option<String>,
    /// The name that was asked for, or `None` for a formula.
    asked: Option<String>,
    bound: Bound,
    /// For `mu`: each of the two theorems, or why it gives nothing.
    theorems: Vec<(&'static str, Result<Bound, String>)>,
    premises: Premises,
    theory: Theory,
}

pub(super) fn execute(arguments: &Arguments) -> anyhow::Result<()> {
    let premises = Premises::read(arguments.changes.applied_to(arguments.config.as_deref())?);
    console::show_input_notes();
    let premises = premises?;
    let k = arguments.k.as_deref().map_or(Ok(premises.first_k), read_k)?;
    let f = match &arguments.f {
        Some(text) => IndexFunction::parse(text, &Place::whole("--f", text), premises.convention)?,
        None => premises.first_f.clone(),
    };
    if let Some((name, variant, _)) =
        sharp::NAMES.into_iter().find(|name| Some(name.0) == arguments.name.as_deref())
    {
        let answer = sharp::Answer::find(&premises, name, variant, k)?;
        return match (arguments.json, arguments.latex) {
            (true, _) => console::print_json(&answer.json(f.label(), arguments.latex)),
            (false, true) => console::print(answer.latex()),
            (false, false) => console::print(answer.text()),
        };
    }
    let answer = Answer::find(arguments, premises, k, f)?;
    for hypothesis in answer
        .theory
        .hypotheses
        .iter()
        .filter(|hypothesis| hypothesis.name == "N" && hypothesis.status == Status::Fails)
    {
        console::warn(&format!("this is no bound for the config's problem: {}", hypothesis.detail));
    }
    match (arguments.json, arguments.latex) {
        (true, _) => console::print_json(&answer.json(arguments.latex)),
        (false, true) => console::print(answer.latex()),
        (false, false) => console::print(answer.text()),
    }
}

/// A whole number, which may be written as `1e6` or `10^6`.
fn read_k(text: &str) -> Result<u64> {
    let place = Place::whole("--k", text);
    let refusal = || {
        Error::new("--k must be a whole number from 0 to 1e19")
            .at(&place)
            .help("write, for example, --k 99 for the tolerance 1/100")
    };
    let formula = Formula::parse(text, &place).map_err(|_| refusal())?;
    let value =
        crate::formula::Interval::of(&formula.expr, &[], &[]).and_then(|interval| interval.value().cloned());
    value
        .filter(|value| value.is_int())
        .and_then(|value| u64::try_from(value.numerator()).ok())
        .ok_or_else(refusal)
}

impl Answer {
    fn find(arguments: &Arguments, mut premises: Premises, k: u64, f: IndexFunction) -> Result<Self> {
        if let Some(path) = &arguments.definitions {
            premises.definitions = Some(Place::whole(path.display().to_string(), input::read_text(path)?));
        }
        let (end, majorant) = monotone_end(&f)?;
        let theory = Theory::of_premises(&premises)?;
        let evaluator = theory.evaluator()?.with_n(arguments.n);
        let evaluator = if arguments.explain { evaluator.explaining() } else { evaluator };
        let (asked, outcome) = match &arguments.formula {
            Some(text) => {
                (None, evaluator.formula(&Formula::parse(text, &Place::whole("--formula", text))?, k, &end)?)
            }
            None => {
                let name = name_to_evaluate(arguments, &premises)?;
                (Some(name.to_owned()), evaluator.named(name, k, &end)?)
            }
        };
        let bound = match outcome {
            Outcome::Value(bound) => bound,
            Outcome::NotApplicable(missing) => {
                return Err(not_applicable(asked.as_deref(), &missing, &theory));
            }
        };
        let theorems = THEOREMS.iter().filter(|_| asked.as_deref() == Some("mu"));
        let theorems = theorems.map(|&name| (name, theorem(&evaluator, name, k, &end))).collect();
        Ok(Self { k, f, majorant, asked, bound, theorems, premises, theory })
    }

    /// The rates and constants that any of the shown bounds rests on.
    fn assumptions(&self) -> Vec<&Assumption> {
        let others = self.theorems.iter().filter_map(|(_, bound)| bound.as_ref().ok());
        let mut assumptions: Vec<&Assumption> = Vec::new();
        for assumption in [&self.bound].into_iter().chain(others).flat_map(|bound| &bound.assumptions) {
            if !assumptions.iter().any(|other| other.key == assumption.key) {
                assumptions.push(assumption);
            }
        }
        assumptions
    }

    /// Each sequence's symbol in text and in LaTeX, and its formula.
    fn sequences(&self) -> [(&'static str, &'static str, &Formula); 4] {
        let parameters = &self.premises.parameters;
        [
            ("α", "alpha", parameters.alpha.formula()),
            ("λ", "lambda", parameters.lambda.formula()),
            ("β", "beta", parameters.beta.formula()),
            ("μ", "mu", parameters.mu.formula()),
        ]
    }

    fn text(&self) -> String {
        let majorant = self
            .majorant
            .as_ref()
            .map(|majorant| format!(", through its monotone majorant {majorant}"))
            .unwrap_or_default();
        let mut text =
            wrapped("", &format!("For k = {} and windows [n, {}]{majorant}:", self.k, self.f.formula().expr));
        let mut values = Columns::default();
        let place =
            |name: &str| NAMES.iter().find(|named| named.name == name).map_or("", |named| named.place);
        for (name, bound) in &self.theorems {
            values.row([
                name,
                &*bound.as_ref().map_or_else(|reason| format!("none: {reason}"), |bound| bound.value.text()),
                place(name),
            ]);
        }
        let asked = self.asked.as_deref().unwrap_or(&self.bound.name);
        let chosen: Vec<&str> = [&self.bound.name]
            .into_iter()
            .chain(&self.bound.through)
            .map(String::as_str)
            .filter(|name| *name != asked)
            .collect();
        let source = if chosen.is_empty() {
            place(asked).to_owned()
        } else {
            format!("from {}", chosen.join(" and "))
        };
        values.row([asked, &self.bound.value.text(), &source]);
        text += &values.to_string();
        if let Some(explanation) = &self.bound.explanation {
            text += &format!("\n{}\n", explanation.text().trim_end());
        }
        let assumptions = self.assumptions();
        if !assumptions.is_empty() {
            let sequences = self
                .sequences()
                .map(|(symbol, _, formula)| format!("{symbol} = {}", printable(&formula.text)));
            text += &format!("\nAssumptions: {}, and\n", sequences.join(", "));
            let mut table = Columns::default();
            for assumption in assumptions {
                table.row([
                    self.theory.status_of(assumption.key).word(),
                    assumption.hypothesis,
                    &assumption.text,
                    assumption.meaning,
                ]);
            }
            text += &table.to_string();
        }
        let shown = self.theorems.iter().filter_map(|(_, bound)| bound.as_ref().ok());
        if shown.chain([&self.bound]).any(|bound| bound.value.exact().is_none()) {
            text += &format!("\n{NOTATION}\n--json gives both ends.\n");
        }
        text
    }

    fn latex(&self) -> String {
        let mut conditions =
            vec![format!("$k = {}$", self.k), format!("$f(n) = {}$", self.f.formula().expr.latex())];
        if !self.bound.assumptions.is_empty() {
            conditions.extend(
                self.sequences()
                    .map(|(_, symbol, formula)| format!("$\\{symbol}_n = {}$", formula.expr.latex())),
            );
        }
        let mut text = format!("% Needs amsmath and amssymb.\nLet {}.\n", listed(&conditions));
        if self.majorant.is_some()
            && let Ok(majorant) = self.f.majorant()
        {
            text +=
                &format!("Replace $f$ by its monotone majorant $n \\mapsto {}$.\n", majorant.expr.latex());
        }
        for (verb, statuses) in
            [("Take", &[Status::Proved][..]), ("Assume", &[Status::Assumed, Status::Fails])]
        {
            let chosen = self
                .bound
                .assumptions
                .iter()
                .filter(|assumption| statuses.contains(&self.theory.status_of(assumption.key)));
            let rates: Vec<String> = chosen.map(|assumption| format!("${}$", assumption.latex)).collect();
            if !rates.is_empty() {
                text += &format!("{verb} {}.\n", listed(&rates));
            }
        }
        let named = NAMES.iter().find(|named| named.name == self.bound.name).filter(|_| self.asked.is_some());
        let source = named
            .map(|named| format!(" of Dinis and Pinto ({})", latex_place(named.place)))
            .unwrap_or_default();
        let symbol = match (&self.asked, named) {
            (_, Some(named)) => format!("{}({})", latex_name(named.name), named.parameters.join(", ")),
            (Some(name), None) => latex_name(name),
            (None, None) => Formula::generated(&self.bound.name).expr.latex(),
        };
        text += &format!("Then the bound{source} is\n\\[ {symbol} {}. \\]\n", self.bound.value.latex());
        if self.bound.value.text().contains('↑') {
            text += "Here $\\uparrow$ is Knuth's arrow: $10 \\uparrow\\uparrow h$ is a tower of $h$ tens.\n";
        }
        text
    }

    fn json(&self, with_latex: bool) -> serde_json::Value {
        #[derive(Serialize)]
        struct Entry<'a> {
            #[serde(flatten)]
            assumption: &'a Assumption,
            status: Status,
        }
        let rates = self
            .bound
            .assumptions
            .iter()
            .map(|assumption| json!(Entry { assumption, status: self.theory.status_of(assumption.key) }));
        let sequences = self.sequences().map(|(symbol, key, formula)| {
            json!({ "key": format!("parameters.{key}"), "hypothesis": "the sequences", "meaning": "a sequence in n",
                    "text": format!("{symbol} = {}", formula.text), "status": Status::Assumed })
        });
        let sequences = sequences.into_iter().filter(|_| !self.bound.assumptions.is_empty());
        let theorems = self.theorems.iter().map(|(name, bound)| {
            json!({ "name": name, "value": bound.as_ref().ok().map(|bound| &bound.value), "reason": bound.as_ref().err() })
        });
        json!({
            "format": REPORT_FORMAT,
            "name": self.bound.name,
            "k": self.k,
            "f": self.f.label(),
            "majorant": self.majorant,
            "through": self.bound.through,
            "assumptions": rates.chain(sequences).collect::<Vec<_>>(),
            "value": self.bound.value,
            "theorems": theorems.collect::<Vec<_>>(),
            "explanation": self.bound.explanation,
            "latex": with_latex.then(|| self.latex()),
        })
    }
}

fn name_to_evaluate<'a>(arguments: &'a Arguments, premises: &Premises) -> Result<&'a str> {
    let default = bound_names(premises.method, Variant::Exact, Property::Diameter).first().copied();
    arguments.name.as_deref().or(default).ok_or_else(|| {
        Error::new(format!("the paper gives no bound for the method {}", premises.method.name()))
            .help("add --set method=mar, or give --name or --formula")
    })
}

fn theorem(evaluator: &Evaluator, name: &str, k: u64, end: &Formula) -> Result<Bound, String> {
    match evaluator.named(name, k, end).map_err(|error| error.summary())? {
        Outcome::Value(bound) => Ok(bound),
        Outcome::NotApplicable(missing) => Err(missing_hypotheses(&missing)),
    }
}

fn not_applicable(name: Option<&str>, missing: &[Assumption], theory: &Theory) -> Error {
    let subject = name.map_or("this formula".to_owned(), |name| format!("`{name}`"));
    let unmet: String = theory
        .hypotheses
        .iter()
        .filter(|hypothesis| !hypothesis.status.is_met())
        .map(hypothesis_line)
        .collect();
    let keys: Vec<&str> = missing.iter().map(|assumption| assumption.key).collect();
    let error =
        Error::new(format!("{subject} does not apply: {}", missing_hypotheses(missing))).help(format!(
            "change the sequences, or give {} under [rates], as in --set rates.{}=…",
            keys.join(", "),
            keys.first().unwrap_or(&"N")
        ));
    if unmet.is_empty() { error } else { error.label(unmet.trim()) }
}

fn listed(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

/// `mu_suzuki` as μ with a subscript.
fn latex_name(name: &str) -> String {
    let (head, tail) = name.split_once('_').unwrap_or((name, ""));
    let upright = |word: &str| format!("\\mathrm{{{}}}", word.replace('_', "\\_"));
    let head = match head {
        "mu" | "nu" | "eta" | "rho" | "gamma" | "sigma" | "zeta" => format!("\\{head}"),
        "theta" => "\\vartheta".to_owned(),
        "omega" => "\\Omega".to_owned(),
        _ => return upright(name),
    };
    match tail {
        "" => head,
        "tilde" => format!("\\widetilde{{{head}}}"),
        _ => format!("{head}_{{{}}}", upright(tail)),
    }
}

fn latex_place(place: &str) -> String {
    place.replace('–', "--")
}
