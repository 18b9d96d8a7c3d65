//! Which rules and pay schemes a comparison covers, checked against its scenario.

use std::collections::BTreeSet;

#[cfg(feature = "cli")]
use market::argument;
use market::game::Scheme;
use market::scenario::{brief, parse_value};
use market::text::shorten;
use market::{Error, Result, Scenario};
use toml::Value;

use super::SkippedRule;
use super::discovery::check_candidates;

/// What a default comparison adds to linear pay. It suits every rule, and no constant added to a
/// score changes what it pays.
const NEVER_NEGATIVE: &str = "tournament";

/// Which payment rules and pay schemes to compare.
///
/// The default is every rule that can work in the scenario, under the scenario's own scheme. If
/// that is `linear`, each rule is then shown again under `tournament`, which never pays below zero.
/// Naming a rule or a scheme gives just the rows that are named.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None, next_help_heading = "Rows"))]
#[must_use]
pub struct Comparison {
    /// A rule to compare, as a name or a TOML table; may be repeated [default: all that can work]
    #[cfg_attr(feature = "cli", arg(long = "rule", value_name = "RULE", value_parser = parse_value))]
    rules: Vec<Value>,
    /// A pay scheme to show each rule under, as a name or a TOML table; may be repeated [default:
    /// the scenario's, and also `tournament` if that is `linear` and no --rule is given]
    #[cfg_attr(feature = "cli", arg(long = "scheme", value_name = "SCHEME", value_parser = parse_value))]
    schemes: Vec<Value>,
    /// How many strategies the search for a cheat tries in each row; 0 leaves the search out
    /// [default: about 40]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = argument::count::<u32>))]
    candidates: Option<u32>,
}

impl Comparison {
    /// Adds a rule, as `--rule` does: a name, or a TOML table with its `kind` and keys.
    pub fn rule(mut self, rule: &str) -> Result<Self> {
        self.rules.push(parse_choice("--rule", rule)?);
        Ok(self)
    }

    /// Adds a pay scheme, as `--scheme` does. Each rule is shown under each scheme.
    pub fn scheme(mut self, scheme: &str) -> Result<Self> {
        self.schemes.push(parse_choice("--scheme", scheme)?);
        Ok(self)
    }

    /// How many strategies the search for a cheat tries in each row; 0 leaves the search out.
    pub fn candidates(self, candidates: u32) -> Self {
        Self { candidates: Some(candidates), ..self }
    }
}

fn parse_choice(option: &str, text: &str) -> Result<Value> {
    parse_value(text)
        .map_err(|cure| Error::input(format!("{option} {}: {cure}", shorten(text, 160))))
}

/// The scenario under one rule and one scheme, with what to call them.
pub(super) struct Variant {
    pub rule: String,
    pub scheme: String,
    pub scenario: Scenario,
}

/// A comparison whose rules and schemes have been checked against its scenario.
#[doc(hidden)]
pub struct ComparisonPlan<'a> {
    pub(super) scenario: &'a Scenario,
    /// All the rules under one scheme, and then all under the next.
    pub(super) variants: Vec<Variant>,
    pub(super) skipped: Vec<SkippedRule>,
    pub(super) candidates: Option<u32>,
    names_schemes: bool,
}

impl<'a> ComparisonPlan<'a> {
    pub fn new(scenario: &'a Scenario, comparison: &Comparison) -> Result<Self> {
        check_candidates(comparison.candidates)?;
        let (names_rules, names_schemes) =
            (!comparison.rules.is_empty(), !comparison.schemes.is_empty());
        let rules = if names_rules { comparison.rules.clone() } else { scenario.known_rules() };
        let mut schemes = comparison.schemes.clone();
        if !names_schemes {
            schemes.push(scenario.scheme());
            let is_linear = scenario.world().rules().scheme.name == Scheme::LINEAR.name;
            schemes.extend((is_linear && !names_rules).then(|| NEVER_NEGATIVE.into()));
        }
        let mut plan = Self {
            scenario,
            variants: Vec::new(),
            skipped: Vec::new(),
            candidates: comparison.candidates,
            names_schemes,
        };
        let first_stage = scenario.changes().then(|| scenario.without_changes()).transpose()?;
        // The scenario's own scheme might refuse a rule that another takes.
        let linear = first_stage.as_ref().unwrap_or(scenario);
        let linear = linear.with_scheme(&Scheme::LINEAR.name.into(), "linear pay")?;
        for scheme in &schemes {
            plan.add_scheme(&linear, scheme, &rules, names_rules)?;
        }
        Ok(plan)
    }

    /// A rule that cannot work is skipped, unless it was named or no rule can.
    fn add_scheme(
        &mut self,
        linear: &Scenario,
        scheme: &Value,
        rules: &[Value],
        names_rules: bool,
    ) -> Result<()> {
        let scheme_name = brief(scheme);
        let scheme_option = format!("--scheme {scheme_name}");
        let (mut first_refusal, mut has_row) = (None, false);
        for rule in rules {
            let name = brief(rule);
            let rule_option = format!("--rule {name}");
            let culprit = match (names_rules, self.names_schemes) {
                (true, true) => format!("{rule_option} {scheme_option}"),
                (false, true) => scheme_option.clone(),
                (_, false) => rule_option,
            };
            match under(linear, rule, scheme, &culprit) {
                Ok(scenario) => {
                    has_row = true;
                    self.add(Variant { rule: name, scheme: scheme_name.clone(), scenario });
                }
                Err(error) if names_rules => return Err(error),
                Err(error) => {
                    let prefix = format!("{}: ", shorten(&culprit, 200));
                    let reason = error.to_string().replacen(&prefix, "", 1);
                    self.skip(SkippedRule { rule: name, scheme: scheme_name.clone(), reason });
                    first_refusal.get_or_insert(error);
                }
            }
        }
        first_refusal.filter(|_| !has_row).map_or(Ok(()), Err)
    }

    fn add(&mut self, variant: Variant) {
        let choices = |one: &Variant| (one.scenario.rule().clone(), one.scenario.scheme());
        if self.variants.iter().all(|held| choices(held) != choices(&variant)) {
            self.variants.push(variant);
        }
    }

    fn skip(&mut self, new: SkippedRule) {
        if self.skipped.iter().all(|held| held.rule != new.rule || held.reason != new.reason) {
            self.skipped.push(new);
        }
    }

    /// All that decides the results, besides the scenario.
    pub fn describe(&self) -> String {
        let line = |Variant { rule, scheme, scenario }: &Variant| {
            format!("{rule} {} {scheme} {}\n", scenario.rule(), scenario.scheme())
        };
        format!("{}{:?}", String::from_iter(self.variants.iter().map(line)), self.candidates)
    }

    /// The users' code that any of the rules would run.
    pub fn own_code(&self) -> BTreeSet<String> {
        self.variants.iter().flat_map(|variant| variant.scenario.world().own_code()).collect()
    }
}

/// The scenario under another rule and scheme. It keeps its learner only if that has to find the
/// bonus.
fn under(linear: &Scenario, rule: &Value, scheme: &Value, culprit: &str) -> Result<Scenario> {
    let at = |bonus| linear.with_payment(rule, bonus, culprit)?.with_scheme(scheme, culprit);
    let fixed = at(Some(linear.fixed_bonus().unwrap_or(0.0)))?;
    if fixed.world().market().optimum().is_some() { Ok(fixed) } else { at(None) }
}
