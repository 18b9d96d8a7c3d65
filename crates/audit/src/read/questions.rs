//! Chooses the labels among the columns that may hold them, by what is in them.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use market::text::shell_words;

use super::finder::ColumnFinder;
use super::layout::ColumnLayout;
use super::names::{ColumnRole, family, has_word};
use super::table::InputTable;
use super::variation::{ColumnProfile, MANY_VALUES, Profiler, Variation, Vocabulary};

/// In the names of fields that a form has beside its question.
pub(super) const ASIDES: &str = "consent agree comment feedback note remark reason explanation confidence \
                      difficulty time duration second age gender batch split";

/// In the names of columns that number the rows.
const INDEXES: &str = "index idx unnamed row rowname order position";

/// Workers who agree this much beyond chance are answering a question about the task.
const MIN_AGREEMENT: f64 = 0.2;

/// One column, or a numbered family with a task in each.
struct FormQuestion {
    columns: Vec<usize>,
    profile: ColumnProfile,
    is_aside: bool,
}

/// The columns that the platform, or else their names, put forward as labels.
pub(super) fn candidates(finder: &ColumnFinder) -> Vec<usize> {
    let own = without_roles(finder, finder.platform.answers.iter().copied());
    if own.is_empty() { without_roles(finder, finder.named(ColumnRole::Label)) } else { own }
}

fn without_roles(finder: &ColumnFinder, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let named =
        [ColumnRole::Gold, ColumnRole::Bonus].into_iter().flat_map(|role| finder.named(role));
    let platform = finder.platform;
    let own = [&platform.times, &platform.reserved].into_iter().flatten().copied();
    let own = own.chain(platform.rules.iter().map(|rule| rule.column));
    let mut used = BTreeSet::from_iter(own.filter(|column| !platform.answers.contains(column)));
    used.extend(named.chain(finder.ids.task.clone()).chain(finder.ids.worker));
    finder.free(columns.into_iter().filter(|column| !used.contains(column)))
}

/// The columns of labels. Tells `layout` what it leaves out.
pub(super) fn choose(
    finder: &ColumnFinder,
    candidates: &[usize],
    layout: &mut ColumnLayout,
) -> Result<Vec<usize>, String> {
    let (table, chosen) = (finder.table, finder.chosen(ColumnRole::Label));
    if !chosen.is_empty() {
        if !candidates.is_empty() {
            layout.left_out = answer_columns(finder, &questions(finder, candidates));
            layout.notes.extend(rest_of_family(finder, chosen, candidates));
        }
        return Ok(chosen.to_vec());
    }
    let others = without_roles(finder, 0..table.columns.len());
    if others.len() == 1 && candidates.len() == 1 && !finder.platform.has_inputs() {
        return Ok(candidates.to_vec());
    }

    let mut questions = questions(finder, candidates);
    if !questions.iter().any(|question| question.profile.variation == Variation::ByAnswer) {
        // A label that was worked out afterwards may stand beside the platform's columns.
        let mut named = without_roles(finder, finder.named(ColumnRole::Label));
        named.retain(|column| !candidates.contains(column));
        questions.extend(self::questions(finder, &named));
    }
    let taken = questions.swap_remove(pick(finder, &questions)?);
    // Workers' labels may be unanimous, but they are not different for every task.
    if finder.platform.has_inputs()
        && taken.profile.variation == Variation::ByTask
        && taken.profile.values == finder.table.group_by(&finder.ids.task).count.max(3)
    {
        let name = table.list(&taken.columns);
        return Err(format!(
            "no column holds labels, for {name} never varies within a task; check the export"
        ));
    }
    if matches!(taken.profile.variation, Variation::ByTask | Variation::Constant)
        && finder.platform.name.is_none()
        && has_other_labels(finder, &taken.columns)
    {
        return Err(format!(
            "{} never varies within a task, so it may be an input or an aggregate; choose with \
             --label-column",
            table.list(&taken.columns)
        ));
    }
    layout.left_out = answer_columns(finder, &questions);
    if !layout.left_out.is_empty() {
        let name = table.list(&taken.columns);
        layout
            .notes
            .push(format!("The labels were taken from {name}; --label-column chooses another."));
    }
    Ok(taken.columns)
}

/// The one question that can be the label.
fn pick(finder: &ColumnFinder, questions: &[FormQuestion]) -> Result<usize, String> {
    let those = |test: &dyn Fn(&FormQuestion) -> bool| -> Vec<usize> {
        (0..questions.len()).filter(|&at| test(&questions[at])).collect()
    };
    let filled = those(&|question| question.profile.variation != Variation::Empty);
    if filled.len() <= 1 {
        return Ok(filled.first().copied().unwrap_or(0));
    }
    let has_only_answers = finder.platform.has_only_answers;
    let is_likely = |question: &FormQuestion| match question.profile.variation {
        Variation::ByAnswer => !question.is_aside,
        Variation::ByTask => !question.is_aside && has_only_answers,
        _ => false,
    };
    let fullest = those(&is_likely).into_iter().map(|at| questions[at].profile.filled).max();
    // A field that few filled in is a comment or a follow-up.
    let mut likely =
        those(&|question| is_likely(question) && Some(4 * question.profile.filled) >= fullest);
    if let [only] = likely[..] {
        // A name is weak evidence: the task may be to judge an age, beside a box for "not sure".
        let ColumnProfile { agreement, filled, .. } = questions[only].profile;
        likely.extend(those(&|FormQuestion { profile, is_aside, .. }| {
            *is_aside
                && profile.variation == Variation::ByAnswer
                && 4 * profile.filled >= filled
                && profile.agreement > agreement.max(MIN_AGREEMENT)
        }));
        if likely.len() == 1 {
            return Ok(only);
        }
    }
    if likely.is_empty() {
        likely = those(&|question| {
            !question.is_aside
                && !matches!(question.profile.variation, Variation::Empty | Variation::Open)
        });
        // In a unanimous file only its name tells the label from an input.
        let is_named = |question: &FormQuestion| {
            let last_part = finder.table.name(question.columns[0]).rsplit(['.', ':']).take(1);
            !ColumnRole::Label.columns(&Vec::from_iter(last_part)).is_empty()
        };
        let named =
            those(&|question| is_named(question) && question.profile.variation != Variation::Empty);
        let varied = those(&|question| {
            !question.is_aside
                && matches!(question.profile.variation, Variation::Open | Variation::ByWorker)
        });
        if let ([only], []) = (&named[..], &varied[..]) {
            return Ok(*only);
        }
    }
    let listed = if likely.len() > 1 { &likely } else { &filled };
    let columns: Vec<usize> = listed.iter().flat_map(|&at| questions[at].columns.clone()).collect();
    Err(format!(
        "it is ambiguous which of {} to use; choose with --label-column",
        finder.table.list(&columns)
    ))
}

fn questions(finder: &ColumnFinder, columns: &[usize]) -> Vec<FormQuestion> {
    let (table, profiler) = (finder.table, Profiler::new(finder));
    let mut families: IndexMap<String, Vec<usize>> = IndexMap::new();
    for &column in columns {
        families.entry(family(table.name(column)).to_lowercase()).or_default().push(column);
    }
    let mut questions = Vec::new();
    for family in families.into_values() {
        for columns in split_family(table, &profiler, family) {
            let is_aside = has_word(table.name(columns[0]), ASIDES);
            questions.push(FormQuestion { profile: profiler.profile(&columns), columns, is_aside });
        }
    }
    questions
}

/// A numbered field whose answers are unlike its siblings' is a question of its own.
fn split_family(table: &InputTable, profiler: &Profiler, family: Vec<usize>) -> Vec<Vec<usize>> {
    /// With fewer tasks in it, a column may well have labels that no other has.
    const MIN_TASKS: usize = 10;
    if family.len() == 1 {
        return vec![family];
    }
    let vocabulary = Vocabulary::of(table, &family);
    let (mut alike, mut questions) = (Vec::new(), Vec::new());
    for (&column, is_stranger) in family.iter().zip(vocabulary.strangers(table, &family)) {
        let is_open = || profiler.profile(&[column]).variation == Variation::Open;
        if is_stranger
            && vocabulary.values.len() > 3
            && (profiler.tasks.count >= MIN_TASKS || is_open())
        {
            questions.push(vec![column]);
        } else {
            alike.push(column);
        }
    }
    questions.splice(0..0, (!alike.is_empty()).then_some(alike));
    questions
}

/// The questions' columns, less those that are empty or plainly inputs.
fn answer_columns(finder: &ColumnFinder, questions: &[FormQuestion]) -> Vec<usize> {
    let named = finder.named(ColumnRole::Label);
    let is_answer = |question: &&FormQuestion| match question.profile.variation {
        Variation::Empty => false,
        Variation::ByTask | Variation::Constant => {
            finder.platform.has_only_answers || named.contains(&question.columns[0])
        }
        _ => true,
    };
    let columns = questions.iter().filter(is_answer).flat_map(|question| question.columns.clone());
    BTreeSet::from_iter(columns).into_iter().collect()
}

/// A warning, if the user chose only part of a numbered family.
fn rest_of_family(finder: &ColumnFinder, chosen: &[usize], others: &[usize]) -> Option<String> {
    let family_of = |&column: &usize| family(finder.table.name(column));
    let families: BTreeSet<String> = chosen.iter().map(family_of).collect();
    let rest: Vec<usize> =
        others.iter().copied().filter(|other| families.contains(&family_of(other))).collect();
    let pattern = shell_words([family_of(rest.first()?)]);
    Some(format!(
        "The answers in {} are not counted or paid; --label-column {pattern} reads the whole \
         family.",
        finder.table.list(&rest)
    ))
}

/// Whether some other column than those `taken` varies like labels.
fn has_other_labels(finder: &ColumnFinder, taken: &[usize]) -> bool {
    let mut columns = without_roles(finder, 0..finder.table.columns.len());
    let is_index = |name: &str| name.is_empty() || has_word(name, INDEXES);
    columns.retain(|column| !taken.contains(column) && !is_index(finder.table.name(*column)));
    questions(finder, &columns).iter().any(|FormQuestion { profile, is_aside, .. }| {
        profile.variation == Variation::ByAnswer && profile.values <= MANY_VALUES && !is_aside
    })
}
