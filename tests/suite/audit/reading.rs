//! Exports that are easy to misread: headers, separators, sets of labels and what is no answer.

use std::path::Path;

use peerprice::audit::AuditSummary;
use peerprice::{Audit, MatrixRows, Runner};

use crate::exports::{WORDS, numbered, row_for_each_worker, workbook};
use crate::label_files::{WORKERS, assert_reads_clean, audit, clean, file, is_yes};
use crate::support::{ROOT, Workspace, assert_close, assert_mentions};

fn matrix(contents: &str, rows: MatrixRows) -> peerprice::Result<AuditSummary> {
    Runner::new().audit(&Audit::of_bytes(contents).rows(rows))
}

#[test]
fn each_sample_export_gives_its_counts() {
    let (workspace, folder) = (Workspace::new(), Path::new(ROOT).join("tests/exports"));
    let mut cases = csv::Reader::from_path(folder.join("expected.csv")).unwrap();
    let cases = Vec::from_iter(cases.records().map(Result::unwrap));
    assert_eq!(cases.len(), 13);
    for case in cases {
        workspace.write(&case[0], std::fs::read(folder.join(&case[0])).unwrap());
        let summary = workspace.json(&format!("audit {} {}", &case[0], &case[1]));
        let counts = ["answers", "workers", "tasks"].map(|field| summary[field].to_string());
        assert_eq!(counts, [&case[2], &case[3], &case[4]], "{}", &case[0]);
        assert_close(summary["match_rate"].as_f64().unwrap(), case[5].parse().unwrap(), 1e-6);
        assert_mentions(&summary.to_string(), &[&case[6]]);
    }
}

#[test]
fn pages_of_text_with_semicolons_do_not_choose_the_separator() {
    let page = "one; and another line of it\n".repeat(2000);
    let header = "HITId,WorkerId,Input.text,Answer.ripe,Approve,Reject\n";
    let batch = file(header, &format!("{{t}},{{w}},\"{page}\",{{l}}"), WORDS);
    assert!(batch.len() > 2 << 20);
    assert_reads_clean(audit(batch));
}

#[test]
fn commas_in_every_row_are_not_taken_for_the_separator() {
    for separator in ["\t", ";", "|"] {
        let row = ["Is pear {t} ripe, or not?", "{w}", "{l}", "0,5"].join(separator);
        let header = ["task", "worker", "label", "weight\n"].join(separator);
        for title in ["", "Results\n", "Results, 3 May\n\n"] {
            assert_reads_clean(audit(file(&format!("{title}{header}"), &row, WORDS)));
        }
    }
}

#[test]
fn a_first_row_that_is_like_the_rest_is_data_or_a_question() {
    for (id, words) in [("", ["0", "1"]), ("", WORDS), ("pear #,", WORDS)] {
        let row = |task: usize| {
            let labels = (0..4).map(|worker| words[usize::from(is_yes(task, worker))]);
            id.replace('#', &task.to_string()) + &Vec::from_iter(labels).join(",") + "\n"
        };
        let summary = matrix(&String::from_iter((0..12).map(row)), MatrixRows::Tasks).unwrap();
        assert_eq!((summary.answers, summary.match_rate), (48, audit(clean()).match_rate));
        assert_mentions(&summary.warnings.concat(), &["line 1: Took this row for answers"]);
    }
    let ratings = "3,3,2\n1,2,1\n2,2,2\n";
    let numbered = matrix(&format!("1,2,3\n{ratings}"), MatrixRows::Tasks).unwrap_err();
    assert_mentions(&numbered.to_string(), &["is a header or holds labels"]);
    assert_eq!(matrix(&format!("7,8,9\n{ratings}"), MatrixRows::Tasks).unwrap().tasks, 3);
}

#[test]
fn a_first_row_of_answers_is_not_lost_for_its_spelling() {
    let below = "0,0,0\n1,1,0\n0,0,0\n1,1,1\n0,1,0\n";
    let read = |first: &str| matrix(&format!("{first}\n{below}"), MatrixRows::Tasks).unwrap();
    for (first, answers) in [("1.0,1.0,1.0", 18), ("１,1,1", 18), ("NaN,1,1", 17)] {
        assert_eq!((read(first).answers, read(first).tasks), (answers, 6), "{first}");
    }
    assert_mentions(&read("l,1,1").warnings.concat(), &["line 1: Took this row for a header"]);
    assert!(!read("ann,bo,cy").warnings.concat().contains("Took this row"));
}

#[test]
fn a_survey_is_known_without_its_response_ids() {
    let header = format!(
        "StartDate,PROLIFIC_PID{}\nStart Date,PROLIFIC_PID{}\n",
        numbered("Q#"),
        numbered("Is pear # ripe?")
    );
    assert_reads_clean(audit(row_for_each_worker(&header, "2025-01-02,{w}")));
}

#[test]
fn a_refusal_shows_each_column_with_a_few_values_and_their_number() {
    let row = |task: usize| {
        let label = |worker, words: [&'static str; 2]| words[usize::from(is_yes(task, worker))];
        let labels = [label(0, WORDS), label(1, WORDS), label(2, ["n", "y"])];
        format!("{task},Is pear {task} ripe?,{}\n", labels.join(","))
    };
    let contents = "task,text,ann,bo,cy\n".to_owned() + &String::from_iter((0..12).map(row));
    let message = matrix(&contents, MatrixRows::Tasks).unwrap_err().to_string();
    assert_mentions(
        &message,
        &[
            "   1  task  12 values: `0`, `1`, `2`, ...\n",
            "   2  text  12 values: `Is pear 0 ripe?`, ",
            "   5  cy    2 values: `y`, `n`\n",
            "--ignore-column",
        ],
    );
}

#[test]
fn a_large_file_reads_as_a_stream_as_it_does_whole() {
    const BUFFER_BYTES: usize = 1 << 20;
    let header = "\u{feff}task,worker,text,label\r\n";
    let filler = format!("filler,,{},yes\r\n", "x".repeat(1000)).repeat(2000);
    let rows =
        "1,Zoë,\"two\r\nlines\",yes\r\n1,Bo,,yes\r\n2,Zoë,,no\r\n2,Bo,\"stray,yes\r\n3,Bo,,no\r\n";
    let workspace = Workspace::new();
    // A buffer ends inside a character, a quoted cell, a line end and a stray quote.
    for cut in [rows.find('ë'), rows.find("lines"), rows.find("\r\n1,Bo"), rows.find("stray")] {
        let gap = 2 * BUFFER_BYTES - header.len() - filler.len() - cut.unwrap() - 1;
        let (path, text) =
            (workspace.path("a.csv"), [header, &filler, &"\n".repeat(gap), rows].concat());
        workspace.write("a.csv", &text);
        let whole = Audit::of_tables([(path.display().to_string(), &text)]);
        let [whole, streamed] =
            [whole, Audit::of_files([path])].map(|audit| Runner::new().audit(&audit).unwrap());
        assert_eq!(streamed.answers, 5);
        assert_mentions(
            &streamed.warnings.concat(),
            &[&format!("line {}: Ignored a stray", 2006 + gap)],
        );
        assert_eq!(streamed, whole);
    }
    // A code page comes to light only at the end.
    let rows = b"1,Ren\xe9e,,no\n1,Andr\xe9,,yes\n";
    workspace.write("a.csv", [&header.as_bytes()[3..], filler.as_bytes(), rows].concat());
    let legacy = Runner::new().audit(&Audit::of_files([workspace.path("a.csv")])).unwrap();
    assert_eq!(legacy.by_worker[0].worker, "Renée");
}

#[test]
fn a_star_in_a_columns_name_stands_for_any_text_and_a_question_mark_for_itself() {
    let answers = file("task,worker,Ripe? (1),Ripes (1)\n", "{t},{w},{l},no", WORDS);
    assert_reads_clean(
        Runner::new().audit(&Audit::of_bytes(answers).label_column("ripe?*)")).unwrap(),
    );
}

#[test]
fn tasks_keep_their_own_ids_when_some_rows_give_no_answer() {
    let rows =
        "task,worker,label\na,ann,\nb,ann,yes\na,bo,no\nb,bo,yes\nc,cy,unsure\na,cy,no\nd,ann,\n";
    let workspace = Workspace::new();
    workspace.write("a.csv", rows);
    workspace.ok("audit a.csv --ignore-label unsure --out o");
    let tasks = workspace.read("o/tasks.csv");
    let starts = Vec::from_iter(tasks.lines().skip(1).map(|row| &row[..5]));
    assert_eq!(starts, ["b,2,2", "a,2,0"]);
}

#[test]
fn the_order_and_the_joiner_of_several_labels_do_not_matter() {
    let sets = file("task\tworker\tlabel\n", "{t}\t{w}\t{l}", ["hard", "ripe|soft"]);
    let spellings = ["Soft; ripe", "soft,ripe", "['soft', 'ripe']", r#"["ripe","soft"]"#];
    let mixed = spellings.iter().fold(sets, |sets, other| sets.replacen("ripe|soft", other, 2));
    assert_mentions(&assert_reads_clean(audit(&mixed)), &["list the same labels"]);

    for ordered in [["[1, 0]", "[0, 1]"], ["[2, 2, 5]", "[5, 2, 2]"]] {
        assert_reads_clean(audit(file("task\tworker\tlabel\n", "{t}\t{w}\t{l}", ordered)));
    }
    let rankings = Audit::of_bytes(file("task,worker,label\n", "{t},{w},{l}", ["a|b", "b|a"]));
    assert_reads_clean(Runner::new().audit(&rankings.map_label("b|a", "b first")).unwrap());
}

#[test]
fn a_label_with_a_comma_keeps_its_name_and_its_place() {
    let labels = ["Sorry, not ripe", "Yes, ripe"];
    assert_eq!(audit(file("task\tworker\tlabel\n", "{t}\t{w}\t{l}", labels)).classes, labels);
}

#[test]
fn a_list_may_run_over_several_lines() {
    let boxes = ["none of these", "\"bruised\nsplit\""];
    assert_reads_clean(audit(file(
        "faults,_tainted,_worker_id,_unit_id\n",
        "{l},false,{w},{t}",
        boxes,
    )));
    let row = r#"{"task": {t}, "worker": "{w}", "label": [{l}]}"#;
    assert_reads_clean(audit(file("", row, ["\n\"a\"\n", "\n\"a\",\n\"b\"\n"])));
}

#[test]
fn an_edited_text_is_still_no_label() {
    let header = "id,annotation_id,annotator,text,ripe\n";
    let export = file(header, "{t},1,{w},Pear {t},{l}", WORDS).replacen("Pear", "A pear", 1);
    assert_reads_clean(audit(export));
}

#[test]
fn an_annotator_who_is_null_and_a_skipped_annotation_are_counted_and_left_out() {
    let header = "id,annotation_id,annotator,was_cancelled,ripe\n";
    let export =
        file(header, "{t},1,{w},False,{l}", WORDS) + "100,2,None,False,no\n100,3,Ola,True,no\n";
    assert_mentions(
        &assert_reads_clean(audit(export)),
        &["1 answer with no task or no worker", "1 answer marked as a draft, or as cancelled"],
    );
    assert_eq!(audit(clean() + "100,Nan,1\n").workers, 5);
}

#[test]
fn a_surveys_background_questions_are_left_out() {
    let header = format!(
        "ResponseId,Q20,Q21,Q22{}\nResponse ID,How old are you?,Country,Pay attention: say no{}\n",
        numbered("Q#"),
        numbered("What age do you think this pear is?")
    );
    let summary = audit(row_for_each_worker(&header, "{w},yes,no,no"));
    assert_eq!(summary.reading.left_out, ["Q22", "Q20", "Q21"]);
    assert_mentions(&assert_reads_clean(summary), &["`Q20`, `Q21` asks about the respondent"]);
    let plain = row_for_each_worker(&format!("worker,age{}\n", numbered("pear #")), "{w},yes");
    assert_mentions(&assert_reads_clean(audit(plain)), &["`age` asks about the respondent"]);
}

#[test]
fn the_boxes_of_a_split_question_are_one_answer() {
    let import = |choice| format!(r#""{{""ImportId"":""QID#"",""choiceId"":""{choice}""}}""#);
    let header = format!(
        "ResponseId{}\nResponse ID{}\n\"{{\"\"ImportId\"\":\"\"_recordId\"\"}}\"{}\n",
        numbered("Q#_1,Q#_2"),
        numbered("Faults - bruised,Faults - split"),
        numbered(&format!("{},{}", import(1), import(2)))
    );
    let survey = row_for_each_worker("", "{w}").replace(",no", ",1,0").replace(",yes", ",1,1");
    let summary = audit(header + &survey + "Ola,0,0\n");
    assert_eq!((summary.classes.join(" "), &*summary.reading.label[1]), ("1 1|2".into(), "Q1"));
    assert_mentions(&assert_reads_clean(summary), &["`[]` (1)"]);
}

#[test]
fn a_workbook_has_its_merged_ids_and_its_dates() {
    let mut sheet = "task,worker,label\n".to_owned();
    for (task, worker) in (0..48).map(|at| (at / 4, at % 4)) {
        let date = format!(r#"<c s="1"><v>{}</v></c>"#, 45_352 + task);
        let id = if worker == 0 { &date } else { "<c/>" };
        sheet += &format!("{id},{},{}\n", WORKERS[worker], u8::from(is_yes(task, worker)));
    }
    let merge = |task| format!(r#"<mergeCell ref="A{}:A{}"/>"#, 4 * task + 2, 4 * task + 5);
    sheet += &format!("<mergeCells>{}</mergeCells>", String::from_iter((0..12).map(merge)));
    let book = Audit::of_bytes(workbook(&[("pears", &sheet)]));
    let summary =
        Runner::new().audit(&book.gold_table("gold", "task,gold\n2024-03-01,1\n")).unwrap();
    assert_eq!(summary.gold_accuracy, Some(1.0));
    assert_mentions(&assert_reads_clean(summary), &["ids in `task` are dates"]);
}

#[test]
fn neither_an_index_nor_the_rated_text_is_taken_for_the_label() {
    for (header, row) in [
        ("index,task,worker,text\n", "{t}{w},{t},{w},Is pear {t} ripe?"),
        ("task,worker,text\n", "{t},{w},Is pear {t} ripe?"),
        ("id,annotation_id,annotator,text\n", "{t},1,{w},Is pear {t} ripe?"),
    ] {
        let refusal = Runner::new().audit(&Audit::of_bytes(file(header, row, WORDS)));
        assert_mentions(&refusal.unwrap_err().to_string(), &["12 values: `Is pear 100 ripe?`"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_would_not_fit_in_memory_is_refused_with_a_figure() {
    let workspace = Workspace::new();
    std::fs::File::create(workspace.path("a.csv")).unwrap().set_len(2_000_000_000).unwrap();
    let limited = workspace.shell("ulimit -v 1000000; peerprice audit a.csv");
    assert_mentions(&crate::support::finish(limited, 2).1, &["a.csv", "2,000 MB more memory"]);
}

#[test]
fn the_memory_that_is_in_use_counts_against_slurms_limit() {
    let workspace = Workspace::new();
    let row = r#"{"task": {t}, "worker": "{w}", "label": "{l}", "text": "TEXT"}"#;
    workspace.write("a.jsonl", file("", &row.replace("TEXT", &"x".repeat(850_000)), WORDS));
    let mut command = workspace.command("audit a.jsonl");
    // The file takes 41 MB, and as much again is set aside to parse it.
    command.env("SLURM_MEM_PER_NODE", "70");
    assert_mentions(&crate::support::finish(command, 2).1, &["a.jsonl", "MB more memory"]);
}
