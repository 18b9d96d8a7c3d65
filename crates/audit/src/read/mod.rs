//! Label files as platforms export them and as people save them.
//!
//! Each file is loaded once: a [`mod@format`] makes it a [`table`], and a [`platform`] that knows
//! the table unpacks it. Its [`shape`] gives the [`layout`] of the answers, and the [`collector`]
//! gathers them. A file with two plausible readings is refused, with a [`view`] of its columns.

mod amounts;
mod assignments;
mod background;
mod bonuses;
mod cells;
mod checks;
mod codes;
mod collector;
mod finder;
mod format;
mod gold;
mod ids;
mod label_sets;
mod labels;
mod layout;
mod matrix;
mod members;
mod names;
mod nested;
mod omissions;
mod options;
mod platform;
mod questions;
mod reading;
mod repeats;
mod shape;
mod source;
mod table;
mod times;
mod unpaid;
mod variation;
mod view;

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::Path;

use collector::Collector;
use finder::ColumnFinder;
use indexmap::IndexSet;
use labels::LabelIndex;
use layout::ColumnLayout;
use market::text::quoted_list;
pub(super) use names::ColumnRole;
use omissions::Omission;
pub use options::MatrixRows;
pub(super) use options::ReadOptions;
use platform::PlatformColumns;
pub use reading::Reading;
pub(super) use source::AnswerSource;
use table::InputTable;

use super::{Answers, Audit};

/// The answers of an audit's files, with how they were read and what was left out.
pub(super) struct ReadAnswers {
    pub answers: Answers,
    pub reading: Reading,
    /// By task, if the audit names a file of them: the model's label from 1, or 0 for none.
    pub model_labels: Option<Vec<u8>>,
    /// An approved assignment by worker's id, if the audit is to pay on Toloka.
    pub assignments: HashMap<String, String>,
    pub warnings: Vec<String>,
}

/// A table, with what its platform says of it.
type KnownTable = (InputTable, PlatformColumns);

/// An error is the place, the cause and the cure.
pub(super) fn read(audit: &Audit) -> Result<ReadAnswers, String> {
    let (options, loaded) = (&audit.options, load(audit)?);
    let in_files = |cause| format!("{}: {cause}", audit.name_of_sources());
    let mut collector = Collector::new(LabelIndex::new(options)?, loaded.len() > 1);
    let mut files = Vec::new();
    for (sheets, worker) in loaded.iter().zip(file_workers(&loaded, options)?) {
        files.push(lay_out(sheets, options, worker, &mut collector.notes)?);
    }
    check_same_questions(&files)?;
    collector.reserve(&files).map_err(in_files)?;
    for (finder, layout) in &files {
        collector.add_table(finder, layout)?;
    }
    collector.drop_repeats(&files).map_err(in_files)?;
    collector.add_ground_truths().map_err(in_files)?;
    if collector.omissions.count(Omission::Superseded) > 0 {
        for (finder, layout) in &files {
            let doubt = checks::repeats(finder, layout);
            collector.notes.extend(doubt.map_err(|cause| finder.refusal(None, &cause))?);
        }
    }

    let (mut reading, (finder, layout)) = (Reading::of(&files), &files[0]);
    if let Some(source) = &audit.gold {
        reading.gold.push(gold::read(source, options, &mut collector)?);
    }
    let with_columns = |cause| view::with_columns(in_files(cause), finder.table, finder.platform);
    collector.check_gold().map_err(|cause| match &audit.gold {
        Some(source) => format!("{}: {cause}", source.name()),
        None => with_columns(cause),
    })?;
    let pays_by_column = audit.pay.bonus.is_none() && audit.pay.budget.is_none();
    let (answers, warnings) = collector.finish(pays_by_column).map_err(with_columns)?;
    checks::answers(&answers, finder, layout).map_err(with_columns)?;
    let read_model = |source| gold::read_model_labels(source, options, &answers);
    let model_labels = audit.model_labels.as_ref().map(read_model).transpose()?;
    let is_toloka = audit.pay.platform == Some(crate::Platform::Toloka);
    let assignments = if is_toloka { assignments::by_worker(&files)? } else { HashMap::new() };
    Ok(ReadAnswers { answers, reading, model_labels, assignments, warnings })
}

/// For each file of answers its table, or its sheets.
fn load(audit: &Audit) -> Result<Vec<Vec<KnownTable>>, String> {
    let options = &audit.options;
    let recognise = |mut table: InputTable| match platform::recognise(&mut table) {
        Ok(platform) => Ok((table, platform)),
        Err(cause) => Err(format!("{}: {cause}", table.place(None))),
    };
    let load = |source: &AnswerSource| source.tables(options)?.into_iter().map(recognise).collect();
    let mut files: Vec<Vec<_>> = audit.sources.iter().map(load).collect::<Result<_, _>>()?;
    if files.is_empty() {
        return Err("there are no answers to audit; name a file".into());
    }
    if let Some(ids) = platform::join_annotators(files.iter_mut().flatten())
        && options.columns(ColumnRole::Worker).is_empty()
        && !options.worker_from_file
    {
        return Err(format!(
            "{}: it is ambiguous whether {ids} are one person, for Prodigy puts the data set's \
             name before the annotator's; give one person the same id throughout, or confirm that \
             they are two by naming the ids' column with --worker-column",
            audit.name_of_sources()
        ));
    }
    Ok(files)
}

/// Under `--worker-from-file`, each file's stem, or its whole path if two have the same stem.
fn file_workers<'a>(
    files: &'a [Vec<KnownTable>],
    options: &ReadOptions,
) -> Result<Vec<Option<&'a str>>, String> {
    let paths = Vec::from_iter(files.iter().map(|sheets| sheets[0].0.file.as_str()));
    if !options.worker_from_file {
        return Ok(vec![None; paths.len()]);
    } else if options.rows.is_some() || !options.columns(ColumnRole::Worker).is_empty() {
        return Err("--worker-from-file cannot go with --worker-column or --rows; give one".into());
    } else if let [only] = paths[..] {
        return Err(format!(
            "{only}: --worker-from-file needs a file for each worker; name them all"
        ));
    }
    let stem =
        |&path: &&'a str| Path::new(path).file_stem().and_then(OsStr::to_str).unwrap_or(path);
    let stems = IndexSet::<&str>::from_iter(paths.iter().map(stem));
    let is_key =
        |stem: &&&str| unpaid::ANSWER_KEYS.iter().any(|of| names::key(of) == names::key(stem));
    if let Some(stem) = stems.iter().find(is_key) {
        return Err(format!(
            "`{stem}` would be paid as a worker; give that file to --gold, or rename it"
        ));
    }
    let ids = if stems.len() == paths.len() { Vec::from_iter(stems) } else { paths };
    Ok(ids.into_iter().map(Some).collect())
}

/// The layout of a file's table, or of the one sheet that holds answers.
fn lay_out<'a>(
    sheets: &'a [KnownTable],
    options: &'a ReadOptions,
    file_worker: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<(ColumnFinder<'a>, ColumnLayout), String> {
    let lay_out_table = |(table, platform): &'a KnownTable| {
        let found = ColumnFinder::new(table, platform, options)
            .and_then(|finder| shape::find(&finder, file_worker).map(|layout| (finder, layout)));
        let place = table.place(table.header_line);
        found.map_err(|cause| view::with_columns(format!("{place}: {cause}"), table, platform))
    };
    if let [only] = sheets {
        return lay_out_table(only);
    }
    let name = |(table, _): &KnownTable| table.sheet.clone().unwrap_or_default();
    if let Some(chosen) = sheets.iter().find(|sheet| Some(name(sheet)) == options.sheet) {
        return lay_out_table(chosen);
    }
    let (mut readable, others): (Vec<_>, Vec<_>) =
        sheets.iter().partition(|sheet| lay_out_table(sheet).is_ok());
    if let (Some(only), []) = (readable.pop(), &readable[..]) {
        let others = quoted_list(others.into_iter().map(name));
        notes.push(format!("{}: Left out the sheets {others}; --sheet chooses one.", only.0.file));
        return lay_out_table(only);
    }
    Err(format!(
        "{}: it is ambiguous which of the sheets {} to read; choose with --sheet",
        sheets[0].0.file,
        quoted_list(sheets.iter().map(name))
    ))
}

/// Refuses to take one question from one file, and another from a file that has both.
fn check_same_questions(files: &[(ColumnFinder, ColumnLayout)]) -> Result<(), String> {
    let (first, first_layout) = &files[0];
    let taken = first.table.name(first_layout.slots[0].label);
    for (finder, layout) in &files[1..] {
        if layout.rows.is_none()
            && layout.left_out.iter().any(|&column| finder.table.name(column) == taken)
            && finder.chosen(ColumnRole::Label).is_empty()
        {
            let (own, other) = (layout.labels(), first_layout.labels());
            let cause = format!(
                "the labels seem to be in {}, but those of {} in {}; choose with --label-column",
                finder.table.list(&own),
                first.table.file,
                first.table.list(&other)
            );
            return Err(finder.refusal(None, &cause));
        }
    }
    Ok(())
}
