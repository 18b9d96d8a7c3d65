//! The exports of each labelling platform, and the refusal of files with more than one reading.

use std::io::{Cursor, Write};

use peerprice::audit::AuditSummary;
use peerprice::{Audit, Runner};
use serde_json::{Value, json};
use zip::write::SimpleFileOptions;

use crate::label_files::{WORKERS, assert_reads_clean, audit, clean, file, is_yes};
use crate::support::{Workspace, assert_mentions};

pub const WORDS: [&str; 2] = ["no", "yes"];

/// A file with a row for each worker, and a cell for each task after `start`.
pub fn row_for_each_worker(header: &str, start: &str) -> String {
    let row = |worker: usize| {
        let labels = (0..12).map(|task| format!(",{}", WORDS[usize::from(is_yes(task, worker))]));
        format!("{}{}\n", start.replace("{w}", WORKERS[worker]), labels.collect::<String>())
    };
    header.to_owned() + &(0..4).map(row).collect::<String>()
}

/// `,{pattern}` for each task, with its number for `#`.
pub fn numbered(pattern: &str) -> String {
    (0..12).map(|task| format!(",{}", pattern.replace('#', &task.to_string()))).collect()
}

/// Checks the figures, the platform and the label's column, and returns the warnings.
#[track_caller]
fn assert_reads(summary: AuditSummary, platform: &str, label: &str) -> String {
    assert_mentions(&summary.reading.layout, &[platform]);
    assert_eq!(summary.reading.label[0], label);
    assert_reads_clean(summary)
}

#[test]
fn mechanical_turks_radio_buttons_are_one_question() {
    let buttons = ["true,false", "false,true"];
    for (columns, label) in [
        ("Answer.ripe.no,Answer.ripe.yes", "Answer.ripe"),
        ("Answer.size.0.5,Answer.size.1.5", "Answer.size"),
        ("Answer.q1_no.on,Answer.q1_yes.on", "Answer.q1"),
        ("Answer.choice1,Answer.choice2", "Answer.choice"),
        ("Answer.no.on,Answer.yes.on", "Answer.(radio group)"),
    ] {
        let header = format!("HITId,WorkerId,Answer.consent.on,{columns}\n");
        let batch = file(&header, "{t},{w},true,{l}", buttons);
        let summary = audit(&batch);
        assert_eq!(summary.reading.left_out, ["Answer.consent.on"]);
        assert_reads(summary, "Mechanical Turk", label);
        let both = Audit::of_bytes(batch).label_column("4").label_column("5");
        assert_reads(Runner::new().audit(&both).unwrap(), "Mechanical Turk", label);
    }
    let form = r#"{t},{w},"[{""note"":""{t} {w}"",""ripe"":{{l}}}]""#;
    let buttons = [r#"""no"":true,""yes"":false"#, r#"""no"":false,""yes"":true"#];
    let summary = audit(file("HITId,WorkerId,Answer.taskAnswers\n", form, buttons));
    assert_eq!(summary.classes, WORDS);
    assert_reads(summary, "Mechanical Turk", "Answer.ripe");
}

#[test]
fn mechanical_turks_numbered_family_is_read_whole_or_warned_of() {
    let header = format!("HITId,WorkerId,Answer.age{}\n", numbered("Answer.q#.label"));
    let batch = row_for_each_worker(&header, "h,{w},3{w}");
    assert_reads(audit(&batch), "Mechanical Turk", "Answer.q0.label");
    let with = |column| Runner::new().audit(&Audit::of_bytes(&batch).label_column(column)).unwrap();
    assert_reads_clean(with("answer.Q*"));
    assert_mentions(
        &with("Answer.q1.label").warnings.concat(),
        &["not counted or paid", "'Answer.q*.label'"],
    );
}

#[test]
fn a_numbered_comment_leaves_the_rest_of_its_family_together() {
    let header = "HITId,WorkerId,Answer.Q1Answer,Answer.Q2Answer,Answer.Q3Answer\n";
    let summary = audit(file(header, "{t},{w},{l},{l},Thanks from {w} on {t}", WORDS));
    assert_eq!((summary.answers, summary.reading.left_out), (96, vec!["Answer.Q3Answer".into()]));
}

#[test]
fn toloka_and_appen_pair_each_question_with_its_gold() {
    let header = "INPUT:label\tOUTPUT:ripe\tGOLDEN:ripe\tASSIGNMENT:worker_id\n";
    let toloka = file(header, "{t}\t{l}\t\t{w}", WORDS).replacen("yes\t", "yes\tyes", 1);
    assert_eq!(audit(&toloka).gold_accuracy, Some(1.0));
    assert_reads(audit(toloka), "Toloka", "OUTPUT:ripe");

    let header = "_unit_id,_golden,_id,_tainted,_worker_id,ripe,ripe_gold,label\n";
    let appen = file(header, "{t},true,{t}{w},false,{w},{l},,{t}", WORDS).replacen(
        "false,Zoë,yes,",
        "true,Zoë,yes,yes",
        1,
    );
    assert_eq!(
        (audit(&appen).gold_accuracy, audit(&appen).reading.gold),
        (Some(1.0), vec!["ripe_gold".into()])
    );
    assert_mentions(&assert_reads(audit(appen), "Appen", "ripe"), &["Kept 1 answer", "`_tainted`"]);
    let aggregated = Audit::of_bytes("_unit_id,_trusted_judgments,ripe\n1,3,yes\n");
    assert_mentions(&Runner::new().audit(&aggregated).unwrap_err().to_string(), &["full report"]);
}

#[test]
fn prodigys_label_is_the_choice_or_else_the_button() {
    let choice =
        r#"{"_input_hash": {t}, "accept": ["{l}"], "answer": "accept", "_annotator_id": "{w}"}"#;
    let ignored = r#"{"_input_hash": 1, "accept": [], "answer": "ignore", "_annotator_id": "Ola"}"#;
    let warnings = assert_reads(audit(file("", choice, WORDS) + ignored), "Prodigy", "accept");
    assert_mentions(&warnings, &["Skipped 1 answer whose `answer` is ignore"]);

    let binary = r#"{"_input_hash": 1, "_task_hash": {t}, "label": "L{t}", "answer": "{l}", "_session_id": "{w}"}"#;
    assert_reads(audit(file("", binary, ["reject", "accept"])), "Prodigy", "answer");
    let spans =
        file("", &binary.replacen('{', r#"{"_view_id": "ner_manual", "#, 1), ["reject", "accept"]);
    assert_mentions(
        &Runner::new().audit(&Audit::of_bytes(spans)).unwrap_err().to_string(),
        &["--label-column"],
    );
}

#[test]
fn label_studios_three_formats_read_alike() {
    let annotation = |task: usize, worker: usize| {
        let choices = [WORDS[usize::from(is_yes(task, worker))]];
        let result = json!([{"from_name": "ripe", "value": {"choices": choices}}]);
        json!({"id": 4 * task + worker, "completed_by": {"id": worker, "email": WORKERS[worker]}, "result": result})
    };
    let task = |task: usize| {
        let annotations = Vec::from_iter((0..4).map(|worker| annotation(task, worker)));
        json!({"id": task, "data": {"label": task % 2}, "annotations": annotations})
    };
    let cancelled = json!({"id": 20, "annotations": [{"completed_by": 9, "was_cancelled": true, "result": []}]});
    let tasks: Value =
        (0..12).map(task).chain([cancelled, json!({"id": 21, "annotations": []})]).collect();
    let summary = audit(format!("{tasks:#}"));
    assert_eq!(summary.reading.left_out, ["label"]);
    assert_mentions(
        &assert_reads(summary, "Label Studio", "ripe"),
        &["1 answer marked as a draft, or as cancelled", "1 task with no annotation"],
    );

    let minimal = file(
        "[",
        r#"{"id": {t}, "annotator": "{w}", "annotation_id": 1, "stars": [{"rating": {l}}]},"#,
        ["1", "5"],
    );
    assert_reads(
        audit(minimal.trim_end().trim_end_matches(',').to_owned() + "]"),
        "Label Studio",
        "stars",
    );

    let header = "annotation_id,annotator,id,question,ripe,updated_at\n";
    let newest_first = file(header, "1,{w},{t},Is it ripe?,{l},2025-02-01T00:00:00Z", WORDS)
        + "0,Zoë,100,Is it ripe?,no,2025-01-31T23:00:00Z\nTotal\n";
    assert_mentions(
        &assert_reads(audit(newest_first), "Label Studio", "ripe"),
        &["latest by `updated_at`"],
    );
}

#[test]
fn a_qualtrics_survey_has_a_task_in_each_question() {
    let header = format!(
        "Status,ResponseId,PROLIFIC_PID,Q90,Q91{}\nType,Response ID,PID,Do you \
         consent?,Why?{}\n{}{}\n",
        numbered("pear#"),
        numbered("Is it ripe?"),
        ["status", "_recordId", "PROLIFIC_PID", "QID90", "QID91_TEXT"]
            .map(|id| format!(r#""{{""ImportId"":""{id}""}}""#))
            .join(","),
        numbered(r#""{""ImportId"":""QID#""}""#),
    );
    let survey = row_for_each_worker(&header, "IP Address,R_{w},{w},yes,no")
        + "Survey Preview,R_9,me,yes,no,no\n";
    assert_mentions(
        &assert_reads(audit(survey), "Qualtrics", "pear0"),
        &["`Q90` asks for consent", "1 answer whose `Status`"],
    );
}

#[test]
fn a_matrix_leaves_out_what_was_worked_out_from_it() {
    let row = |task: usize| {
        (0..4).fold(task.to_string(), |row, worker| {
            format!("{row},{}", u8::from(is_yes(task, worker)))
        }) + ",1\n"
    };
    let rows: String = (0..12).map(row).collect();
    let summary =
        audit(format!("id,{},Majority vote\n{rows}Total,5,6,5,4,12\n", WORKERS.join(",")));
    assert_eq!(summary.reading.left_out, ["Majority vote"]);
    assert_mentions(&assert_reads(summary, "matrix", "Zoë"), &["Skipped 4 cells in a row of"]);
}

/// Style 1 shows a date.
const DATE_STYLE: &str =
    r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;

/// A workbook with a sheet for each name and CSV text. Cells and merges may be given in XML.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let relation = |id: &str, target: &str, kind: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationship Id="{id}" Target="{target}" Type="{kind}"/>"#)
    };
    let cell = |cell: &str| match cell.parse::<u32>() {
        Ok(100..) | Ok(0..=1) => format!("<c><v>{cell}.0</v></c>"),
        _ if cell.starts_with("<c") => cell.into(),
        _ => format!(r#"<c t="inlineStr"><is><t>{cell}</t></is></c>"#),
    };
    let (mut parts, mut names, mut relations) = (Vec::new(), String::new(), String::new());
    for (name, text) in sheets {
        let row =
            |row: &str| format!("<row>{}</row>", row.split(',').map(cell).collect::<String>());
        let (text, merges) = text.split_at(text.find("<mergeCells>").unwrap_or(text.len()));
        let rows: String = text.lines().map(row).collect();
        parts.push((
            format!("xl/{name}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{merges}</worksheet>"),
        ));
        names += &format!(r#"<sheet name="{name}" r:id="{name}"/>"#);
        relations += &relation(name, &format!("{name}.xml"), "worksheet");
    }
    let relations_part = |relations: &str| format!("<Relationships>{relations}</Relationships>");
    parts.extend([
        ("[Content_Types].xml".into(), "<Types/>".into()),
        ("xl/styles.xml".into(), DATE_STYLE.into()),
        ("_rels/.rels".into(), relations_part(&relation("r", "xl/workbook.xml", "officeDocument"))),
        ("xl/workbook.xml".into(), format!("<workbook><sheets>{names}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), relations_part(&relations)),
    ]);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(contents.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_is_read_from_its_one_sheet_of_answers() {
    let book =
        workbook(&[("notes", "Ask before sharing"), ("pears", &format!("Pears\n\n{}", clean()))]);
    assert_mentions(&assert_reads(audit(&book), "sheet `pears`", "label"), &["the sheets `notes`"]);
    let absent = Runner::new().audit(&Audit::of_bytes(book).sheet("plums")).unwrap_err();
    assert_mentions(&absent.to_string(), &["choose from `notes`, `pears`"]);
}

#[test]
fn a_workbook_that_unpacks_too_far_is_refused() {
    for (size, cause) in [(2u32 << 30, "limit of 1 GiB"), (10, "damaged workbook")] {
        let mut book = workbook(&[("pears", &clean())]);
        // The sheet's unpacked size, in the archive's directory.
        let entry = book.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
        book[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
        assert_mentions(
            &Runner::new().audit(&Audit::of_bytes(book)).unwrap_err().to_string(),
            &[cause],
        );
    }
}

#[test]
fn a_unanimous_file_is_pointed_out() {
    let copied = file("task,worker,label\n", "{t},{w},{t}", WORDS);
    assert_mentions(&audit(copied).warnings.concat(), &["Every task is unanimous"]);
}

/// Checks that the audit is refused with the option of each of `cures` and no command to copy,
/// and that each cure reads all 48 answers.
#[track_caller]
fn assert_advises(workspace: &Workspace, arguments: &str, cures: &[&str]) {
    let options = Vec::from_iter(cures.iter().filter_map(|cure| cure.split([' ', '=']).next()));
    let message = workspace.refuses(&format!("audit {arguments}"), &options);
    assert!(!message.contains("peerprice audit"), "{message}");
    for cure in cures {
        assert_eq!(workspace.json(&format!("audit {arguments} {cure}"))["answers"], 48, "{cure}");
    }
}

#[test]
fn a_refusal_names_the_option_that_reads_the_whole_file() {
    let matrix =
        |first: &str, start| row_for_each_worker(&format!("{first}{}\n", numbered("t#")), start);
    let without_ids = matrix("", "").replace("\n,", "\n").replacen(',', "", 1);
    let two_aspects = file("item,aspect,worker,label\n", "{t},{w},{l}", WORDS)
        .replace("\n10", "\n0,")
        .replace("\n11", "\n1,");
    let workspace = Workspace::new();
    for (contents, cures) in [
        (
            file("HITId,WorkerId,Answer.is ripe,Answer.it's big\n", "{t},{w},{l},{l}", WORDS),
            &["--label-column 'Answer.is ripe'", "--label-column 4"][..],
        ),
        (
            file("task,worker,label,-rating\n", "{t},{w},{t},{l}", WORDS),
            &["--label-column=-rating"],
        ),
        (
            file("task,worker,sentiment,text\n", "{t},{w},{l},{t}", WORDS),
            &["--label-column sentiment"],
        ),
        (file("image,worker,label\n", "{t},{w},{l}", WORDS), &["--task-column image"]),
        (file("task,name,label\n", "{t},{w},{l}", WORDS), &["--worker-column name"]),
        (file("id,image,worker,label\n", "{t}{w},{t},{w},{l}", WORDS), &["--task-column image"]),
        (
            file("task,worker,label,golden\n", "{t},{w},{l},true", WORDS),
            &["--ignore-column golden"],
        ),
        (file("task,worker,label\n", "{t},{w},{l}", ["toxic", "none"]), &["--positive none"]),
        (two_aspects, &["--task-column item --task-column aspect"]),
        (matrix("id", "{w}"), &["--rows tasks", "--rows workers"]),
        (without_ids, &["--rows tasks", "--rows workers"]),
        (matrix("worker,remark", "{w},checked"), &["--ignore-column remark"]),
    ] {
        workspace.write("my file.csv", contents);
        assert_advises(&workspace, "'my file.csv' --bonus 0.5", cures);
    }
    workspace.write(
        "b.xlsx",
        workbook(&[("first", &clean()), ("notes", "Draft"), ("second", &clean())]),
    );
    assert_advises(&workspace, "b.xlsx", &["--sheet first", "--sheet second"]);
}

#[test]
fn a_file_for_each_worker_is_read_or_advised() {
    let workspace = Workspace::new();
    for (worker, name) in WORKERS.iter().enumerate() {
        let rows = |row: &dyn Fn(usize, &str) -> String| -> String {
            (0..12).map(|task| row(task, WORDS[usize::from(is_yes(task, worker))])).collect()
        };
        workspace.write(
            &format!("{name}.csv"),
            "id,label\n".to_owned() + &rows(&|task, label| format!("{task},{label}\n")),
        );
        // Each project has its own ids and upload names, and the same one annotator.
        let annotation = |task, label: &str| {
            format!(
                "{task},1,{label},{worker}{task},/data/upload/{worker}/0000000{worker}-{task}.jpg\\
                 n"
            )
        };
        workspace.write(
            &format!("{worker}/project.csv"),
            "annotation_id,annotator,ripe,id,image\n".to_owned() + &rows(&annotation),
        );
    }
    let files = Audit::of_files(WORKERS.map(|name| workspace.path(&format!("{name}.csv"))));
    assert_reads(
        Runner::new().audit(&files.worker_from_file()).unwrap(),
        "a file for each worker",
        "label",
    );
    assert_advises(&workspace, "Zoë.csv André.csv 007.csv 7.csv", &["--worker-from-file"]);
    let projects = "0/project.csv 1/project.csv 2/project.csv 3/project.csv";
    assert_advises(&workspace, projects, &["--worker-from-file --task-column image"]);
}

#[test]
fn a_question_named_like_an_aside_is_not_passed_over() {
    let row = |at: usize| {
        format!(
            "{},{},{},{}\n",
            at / 4,
            at % 4,
            (at / 4 + usize::from(at == 0)) % 2,
            at.is_multiple_of(3)
        )
    };
    let workspace = Workspace::new();
    workspace.write(
        "a.csv",
        "HITId,WorkerId,Answer.gender,Answer.unsure\n".to_owned()
            + &(0..48).map(row).collect::<String>(),
    );
    assert_advises(
        &workspace,
        "a.csv",
        &["--label-column Answer.unsure", "--label-column Answer.gender"],
    );
}
