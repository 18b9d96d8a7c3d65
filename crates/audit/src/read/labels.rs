//! The words that stand for labels, and for no answer.

use indexmap::IndexMap;
use market::text::{grouped, shorten};

use super::ids::unescaped;
use super::label_sets;
use super::options::ReadOptions;
use super::table::tidy;
use crate::texts::with_counts;

/// Past this the column holds no labels, and counting them further would only use memory.
const MAX_LABELS: usize = 5_000;

/// How programs and surveys write that there is no answer. `[]` is a selection of nothing.
const MISSING: [&str; 13] = [
    "", "nan", "none", "na", "n/a", "<na>", "null", "[]", "-99", "-99.0", "-999", "-999.0", "-9999",
];
const SPREADSHEET_ERRORS: [&str; 10] = [
    "#n/a", "#value!", "#ref!", "#div/0!", "#name?", "#num!", "#null!", "#spill!", "#calc!",
    "#error!",
];

pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)) || is_spreadsheet_error(cell)
}

pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    SPREADSHEET_ERRORS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Also with a decimal comma or a typeset minus sign. `1,000` has two readings, and stays text.
pub(super) fn number(cell: &str) -> Option<f64> {
    if let Some((whole, fraction)) = cell.split_once(',')
        && fraction.len() == 3
        && whole.len() <= 3
        && !whole.starts_with('0')
    {
        return None;
    }
    let number: f64 = cell.replace(',', ".").replace('\u{2212}', "-").parse().ok()?;
    number.is_finite().then_some(number + 0.0)
}

/// One spelling for each answer: also `["b", "a"]` and `a; b` are `a|b`.
pub(super) fn canonical(cell: &str) -> String {
    match label_sets::listed(cell) {
        Some(labels) if !labels.is_empty() => label_sets::joined(&labels.join("|"), spelling),
        _ if number(cell).is_some() => spelling(cell),
        _ => label_sets::joined(cell, spelling),
    }
}

/// One spelling for each label: `1.0` and `+1` are `1`, and `YES` is `yes`.
fn spelling(cell: &str) -> String {
    // East Asian keyboards type these wide forms of ASCII.
    let narrow = |c: char| match c {
        '！'..='～' => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
        _ => c,
    };
    let cell = &cell.chars().map(narrow).collect::<String>();
    number(cell).map_or_else(
        || cell.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase(),
        |number| number.to_string(),
    )
}

/// What a cell in a column of labels stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CellMeaning {
    Label(u16),
    Missing,
    Ignored,
}

#[derive(Debug)]
struct LabelEntry {
    /// As it was first written, unless it is a number.
    name: String,
    answers: u64,
    gold_tasks: u64,
}

/// The labels met so far, numbered in their order of appearance.
#[derive(Debug, Default)]
pub(super) struct LabelIndex {
    /// By canonical spelling, as are the rest.
    known: IndexMap<String, LabelEntry>,
    /// By the old label's own spelling: its new name, and whether the old one was met.
    maps: IndexMap<String, (String, bool)>,
    ignored: Vec<String>,
    positive: Option<String>,
    /// The first two cells that list the same labels in different ways.
    pub reordered: Option<[String; 2]>,
}

/// The labels in their final order.
pub(super) struct SettledLabels {
    /// At least two. Of two, no comes first, and one that never occurs is empty.
    pub names: Vec<String>,
    /// For each label in order of appearance, its place among the names.
    pub places: Vec<u16>,
}

impl LabelIndex {
    pub fn new(options: &ReadOptions) -> Result<Self, String> {
        let key = |label: &String| canonical(&tidy(label));
        let mut maps = IndexMap::new();
        for (old, new) in &options.maps {
            let earlier = maps.insert(spelling(&tidy(old)), (tidy(new).into_owned(), false));
            if old.trim().is_empty() || new.trim().is_empty() {
                return Err("--map needs a label on each side, as in --map 5=yes".into());
            }
            if earlier.is_some_and(|(earlier, _)| key(&earlier) != key(new)) {
                return Err(format!("--map gives `{}` two new names; keep one", shorten(old, 40)));
            }
        }
        let ignored = options.ignored_labels.iter().map(key).collect();
        let positive = options.positive.as_ref().map(key);
        Ok(Self { maps, ignored, positive, ..Self::default() })
    }

    pub fn identify(&mut self, cell: &str) -> Result<CellMeaning, String> {
        let mut name = unescaped(cell).to_owned();
        let mut key = canonical(&name);
        if self.ignored.contains(&key) {
            return Ok(CellMeaning::Ignored);
        }
        // A map of one order of some labels tells it from the other orders, as a ranking needs.
        let map = self.maps.get_index_of(&spelling(&name)).or_else(|| self.maps.get_index_of(&key));
        if let Some((new, is_used)) = map.map(|map| &mut self.maps[map]) {
            (name, key, *is_used) = (new.clone(), canonical(new), true);
            if self.ignored.contains(&key) {
                return Ok(CellMeaning::Ignored);
            }
        } else if is_missing(&name) && !self.is_declared(&key) {
            return Ok(CellMeaning::Missing);
        }
        if let Some(labels) = label_sets::listed(&name).filter(|labels| !labels.is_empty()) {
            name = labels.join("|");
        }
        if number(&name).is_some() {
            name.clone_from(&key);
        }
        let name = name.replace("\r\n", "|").replace('\n', "|");
        let entry = self.known.entry(key);
        let label = entry.index();
        let first =
            &entry.or_insert(LabelEntry { name: name.clone(), answers: 0, gold_tasks: 0 }).name;
        if spelling(first) != spelling(&name) {
            self.reordered.get_or_insert_with(|| [first.clone(), name]);
        }
        if label >= MAX_LABELS {
            return Err(format!(
                "the labels have over {} different values, so they are free text or a \
                 measurement; name the right column with --label-column",
                grouped(MAX_LABELS as u64)
            ));
        }
        Ok(CellMeaning::Label(label as u16))
    }

    /// Whether an option says that this is a label, though it reads like a missing one.
    fn is_declared(&self, key: &str) -> bool {
        !key.is_empty()
            && (self.positive.as_deref() == Some(key)
                || self.maps.values().any(|(new, _)| canonical(new) == key))
    }

    pub fn knows(&self, cell: &str) -> bool {
        let key = canonical(unescaped(cell));
        self.known.contains_key(&key) || self.maps.contains_key(&key)
    }

    pub fn count(&mut self, answers: impl Iterator<Item = u16>, gold: impl Iterator<Item = u16>) {
        answers.for_each(|label| self.known[usize::from(label)].answers += 1);
        gold.for_each(|label| self.known[usize::from(label)].gold_tasks += 1);
    }

    /// The old labels of `--map` that no cell holds.
    pub fn unused_maps(&self) -> Vec<&String> {
        self.maps.iter().filter(|(_, (_, is_used))| !is_used).map(|(old, _)| old).collect()
    }

    /// Refuses gold labels that are written unlike the answers.
    pub fn check_gold(&self) -> Result<(), String> {
        let (answered, unanswered): (Vec<&LabelEntry>, Vec<_>) =
            self.known.values().partition(|label| label.answers > 0);
        let tasks =
            |labels: &[&LabelEntry]| labels.iter().map(|label| label.gold_tasks).sum::<u64>();
        // Among many labels, nobody may have given a rare one.
        let is_rare = answered.len() > 2 && 4 * tasks(&unanswered) <= tasks(&answered);
        match unanswered.iter().find(|label| label.gold_tasks > 0) {
            Some(stray) if self.known.len() > 2 && !is_rare => Err(format!(
                "the gold label `{}` is none of the answers' {}; write the gold labels alike, or \
                 use --map, --gold-column or --ignore-column",
                shorten(&stray.name, 40),
                list(answered)
            )),
            _ => Ok(()),
        }
    }

    /// Two labels are ordered as no and yes, and more by number or by the alphabet.
    pub fn settle(&self) -> Result<SettledLabels, String> {
        let mut order: Vec<usize> = (0..self.known.len()).collect();
        if order.len() > 2 {
            order.retain(|&label| self.known[label].answers + self.known[label].gold_tasks > 0);
        }
        // As they are written, since a key has the parts of `yes, surely` in another order.
        let keys = Vec::from_iter(self.known.values().map(|label| spelling(&label.name)));
        let rank = |label: usize| match order.len() {
            0..=2 => affirmation(&keys[label]),
            _ => number(&keys[label]).unwrap_or(f64::INFINITY),
        };
        let ranks: Vec<f64> = (0..keys.len()).map(rank).collect();
        order.sort_by(|&one, &other| {
            ranks[one].total_cmp(&ranks[other]).then(keys[one].cmp(&keys[other]))
        });

        let mut is_last_yes = order.len() > 1 || order.iter().any(|&only| ranks[only] > 0.0);
        if let Some(positive) = &self.positive {
            let labels = list(order.iter().map(|&label| &self.known[label]).collect());
            if order.len() > 2 {
                return Err(format!(
                    "--positive says which of two labels is yes, but there are {labels}; leave it \
                     out, or group them with --map"
                ));
            }
            let yes = order.iter().position(|&label| canonical(&keys[label]) == *positive);
            let yes =
                yes.ok_or_else(|| format!("--positive names no label; choose from {labels}"))?;
            order[yes..].rotate_left(1);
            is_last_yes = true;
        }
        let first = usize::from(order.len() == 1 && is_last_yes);
        let mut settled = SettledLabels {
            names: vec![String::new(); order.len().max(2)],
            places: vec![0; keys.len()],
        };
        for (label, place) in order.into_iter().zip(first..) {
            settled.names[place].clone_from(&self.known[label].name);
            settled.places[label] = place as u16;
        }
        Ok(settled)
    }
}

/// The commonest labels, with their numbers of answers.
fn list(mut labels: Vec<&LabelEntry>) -> String {
    labels.sort_by_key(|label| std::cmp::Reverse(label.answers));
    with_counts(labels.iter().map(|label| (&*label.name, label.answers)))
}

/// Higher for the label that more likely means yes. It matters only for ties and for the prior.
fn affirmation(label: &str) -> f64 {
    const DENIALS: [&str; 12] = [
        "no",
        "not",
        "non",
        "n",
        "false",
        "f",
        "negative",
        "neg",
        "bad",
        "wrong",
        "incorrect",
        "irrelevant",
    ];
    let denies = label.split([' ', '-', '_']).any(|word| DENIALS.contains(&word));
    number(label).unwrap_or(if denies { 0.0 } else { 1.0 })
}
