//! One table of answers in every layout and encoding, and the files that must be refused.

use peerprice::audit::AuditSummary;
use peerprice::{Audit, Runner};
use proptest::prelude::*;

use crate::scenario_files::utf16;
use crate::support::{Workspace, assert_mentions, finish, seeded};

pub const JSON: &str = r#"{"task": {t}, "worker": "{w}", "label": "{l}"}"#;
pub const WORKERS: [&str; 4] = ["Zoë", "André", "007", "7"];

pub fn is_yes(task: usize, worker: usize) -> bool {
    (task * task + worker * task + worker / 2) % 5 < 2
}

/// A file with a row for each answer, in which `{t}`, `{w}` and `{l}` are its task, worker and
/// label.
pub fn file(header: &str, row: &str, labels: [&str; 2]) -> String {
    let answers = (0..12).flat_map(|task| (0..4).map(move |worker| (task, worker)));
    let rows = answers.map(|(task, worker)| {
        let label = labels[usize::from(is_yes(task, worker))];
        row.replace("{t}", &(100 + task).to_string())
            .replace("{w}", WORKERS[worker])
            .replace("{l}", label)
            + "\n"
    });
    header.to_owned() + &rows.collect::<String>()
}

pub fn clean() -> String {
    file("task,worker,label\n", "{t},{w},{l}", ["0", "1"])
}

pub fn audit(contents: impl AsRef<[u8]>) -> AuditSummary {
    Runner::new().audit(&Audit::of_bytes(contents)).unwrap()
}

/// Returns the warnings that the clean file does not have.
#[track_caller]
pub fn assert_reads_clean(summary: AuditSummary) -> String {
    let figures = |summary: &AuditSummary| {
        let workers: Vec<_> = summary
            .by_worker
            .iter()
            .map(|worker| (worker.worker.clone(), worker.bonus_cents))
            .collect();
        (summary.answers, summary.tasks, summary.match_rate, workers)
    };
    let clean = audit(clean());
    assert_eq!(figures(&summary), figures(&clean));
    assert_eq!(summary.workers, 4);
    let own = summary.warnings.into_iter().filter(|warning| !clean.warnings.contains(warning));
    Vec::from_iter(own).join("\n")
}

#[test]
fn the_platforms_layouts_need_no_options() {
    for (header, row) in [
        ("LABEL;Worker;TASK\n", "{l};{w};{t}"),
        ("HITId,WorkerId,Input.text,Answer.choice,Approve,Reject\n", "{t},{w},\"a, b\",{l}"),
        ("INPUT:image\tOUTPUT:result\tASSIGNMENT:worker_id\n", "{t}.png\t{l}\t{w}\n\t\t"),
        ("annotation_id,annotator,choice,id\n", "{t}{w},{w},{l},{t}"),
        ("", JSON),
        ("Export of Tuesday\n\ntask , worker , label\n", " {t} , {w} , {l} "),
    ] {
        assert_reads_clean(audit(file(header, row, ["no", "yes"])));
    }
    let row = |task: usize| {
        (0..4).fold(task.to_string(), |row, worker| format!("{row},{}", is_yes(task, worker)))
            + "\n"
    };
    assert_reads_clean(audit(format!(
        "task,{}\n{}",
        WORKERS.join(","),
        (0..12).map(row).collect::<String>()
    )));
}

#[test]
fn encodings_line_ends_and_the_spelling_of_labels_change_nothing() {
    let clean = clean();
    assert_reads_clean(audit(format!("\u{feff}{}", clean.replace('\n', "\r\n"))));
    assert_reads_clean(audit(utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes)));
    assert_reads_clean(audit(encoding_rs::WINDOWS_1252.encode(&clean).0));
    assert_reads_clean(audit(clean.replacen(",1\n", ",1.0\n", 5)));
    assert_reads_clean(audit(clean.replacen(",1\n", ",１\n", 5)));
    assert_mentions(&audit(clean.replacen("Zoë", "ZOË", 1)).warnings.concat(), &["`ZOË`, `Zoë`"]);
    for labels in [["1", "2"], ["-1", "+1"], ["Not a bird", "A bird"]] {
        assert_reads_clean(audit(file("task,worker,label\n", "{t},{w},{l}", labels)));
    }
}

#[test]
fn every_skipped_row_is_counted() {
    let warnings = assert_reads_clean(audit(clean() + "100,Ola,NaN\n101,Ola,\n102,Ola,None\n"));
    assert_mentions(&warnings, &["Skipped 3 "]);
    let warnings = assert_reads_clean(audit(clean().replace("label\n", "label\n100,Zoë,0\n")));
    assert_mentions(&warnings, &["Skipped 1 "]);
    let from_python =
        file("", JSON, ["0", "1"]) + r#"{"worker": "Oé", "label": NaN, "task": 100, "time": NaN}"#;
    assert_mentions(&assert_reads_clean(audit(from_python)), &["Skipped 1 "]);
    let unsure = Audit::of_bytes(clean() + "100,Ola,unsure\n").ignore_label("unsure");
    assert_mentions(&assert_reads_clean(Runner::new().audit(&unsure).unwrap()), &["Skipped 1 "]);
}

#[test]
fn several_files_standard_input_and_positions_give_the_same_audit() {
    let (workspace, clean) = (Workspace::new(), clean());
    let (first, rest) = clean.split_at(clean.find("106").unwrap());
    workspace.write("whole.csv", &clean);
    workspace.write("a.csv", first);
    workspace.write("b.csv", format!("task,worker,label\n{rest}").replace(',', "\t"));
    workspace.write("bare.tsv", file("", "{w}\t{t}\t{l}", ["0", "1"]));
    workspace.refuses("audit bare.tsv", &["bare.tsv", "--worker-column", "--task-column"]);

    let expected = workspace.json("audit whole.csv");
    assert_eq!(workspace.json("audit a.csv b.csv"), expected);
    let mut by_position =
        workspace.json("audit bare.tsv --worker-column 1 --task-column 2 --label-column 3");
    assert_eq!(by_position["reading"]["task"][0], "column 2");
    let note = by_position["warnings"].as_array_mut().unwrap().remove(0);
    assert_mentions(note.as_str().unwrap(), &["line 1: Took this row for answers"]);
    by_position["reading"] = expected["reading"].clone();
    assert_eq!(by_position, expected);
    let mut piped = workspace.command("audit --json");
    piped.stdin(std::fs::File::open(workspace.path("whole.csv")).unwrap());
    assert_eq!(serde_json::from_str::<serde_json::Value>(&finish(piped, 0).0).unwrap(), expected);

    workspace.write("gold.csv", "task,truth\n100,1\n");
    assert_eq!(workspace.json("audit whole.csv --gold gold.csv")["gold_accuracy"], 1.0);
    workspace.refuses("audit whole.csv gold.csv", &["goes after --gold"]);
    workspace.write("gold.csv", "task,truth\n100,yes\n");
    workspace.refuses("audit whole.csv --gold gold.csv", &["gold.csv: the gold label `yes`"]);
}

#[test]
fn a_column_that_misleads_is_pointed_out_and_can_be_left_out() {
    let matrix = Audit::of_bytes("task,ann,bo,merged\n1,1,1,1\n2,0,1,1\n3,0,0,0\n");
    assert_mentions(
        &Runner::new().audit(&matrix).unwrap().warnings.concat(),
        &["`ann`, `bo`, `merged`"],
    );
    assert_eq!(Runner::new().audit(&matrix.ignore_column("merged")).unwrap().workers, 2);

    let flagged = file("task,worker,label,gold\n", "{t},{w},{l},1", ["0", "1"]);
    assert_mentions(&audit(&flagged).warnings.concat(), &["only marks the gold tasks"]);
    assert_eq!(
        Runner::new().audit(&Audit::of_bytes(flagged).ignore_column("gold")).unwrap().gold_accuracy,
        None
    );
}

#[test]
fn none_can_be_a_label() {
    let answers = Audit::of_bytes(file("task,worker,label\n", "{t},{w},{l}", ["toxic", "none"]));
    assert_mentions(&Runner::new().audit(&answers).unwrap_err().to_string(), &["--positive none"]);
    assert_reads_clean(Runner::new().audit(&answers.positive("None")).unwrap());
}

#[test]
fn what_cannot_be_audited_is_refused_with_the_cure() {
    let workspace = Workspace::new();
    for (contents, phrases) in [
        (String::new(), &["is empty"][..]),
        (
            file("", "{t},{w},{l}", ["0", "1"]).replace("Zoë", "1").replace("André", "0"),
            &["--worker-column"],
        ),
        ("PAR1\u{15}".into(), &["Parquet", "read_parquet"]),
        (
            file("task,worker,label\n", "{t},{w},It is {l} for {w} on {t}", ["no", "yes"]),
            &["free text"],
        ),
        (file("task,worker,label\n", "{t},{w},{t}.{l}", ["13", "71"]), &["measurements"]),
        ("item,n_yes,n_no\n1,3,0\n2,1,2\n".into(), &["counts of votes"]),
        ("item,cat,dog\n1,3,0\n2,1,2\n3,0,3\n4,2,1\n5,3,0\n".into(), &["counts of votes"]),
        (
            file("task,worker,label,bonus\n", "{t},{w},{l},\"1,{t}\"", ["0", "1"]),
            &["line 2", "1100 or 1.1"],
        ),
        (
            format!("{{\"task\": 1}}\n{{\"task\": {}", "[".repeat(100_000)),
            &["line 2", "100 levels"],
        ),
        (clean() + "100,Ola,1,extra\n", &["line 50", "quotes"]),
        ("task,worker,label\n1,ann,1\n2,ann,0\n".into(), &["no task has two answers"]),
        (file("// answers\n", JSON, ["0", "1"]), &["line 1: this is not JSON"]),
        ("[[1, 2]]".into(), &["not a JSON object"]),
        (clean() + &"x".repeat(17 << 20), &["16 MiB"]),
    ] {
        workspace.write("a.csv", contents);
        assert_mentions(&workspace.refuses("audit a.csv", phrases), &["a.csv"]);
    }
    assert!(!workspace.path("results").exists());
}

#[test]
fn json_reads_as_an_array_and_with_any_line_ends() {
    let lines = file("", JSON, ["0", "1"]);
    let array = format!("[\n{}\n]", lines.trim_end().replace('\n', ",\n"));
    for contents in [lines.replace('\n', "\r"), format!("{{\"answers\": {array}}}"), array] {
        assert_eq!(assert_reads_clean(audit(contents)), "");
    }
}

#[test]
fn a_stray_quote_loses_no_rows_and_a_real_one_joins_its_lines() {
    let noted = file("task,worker,note,label\n", "{t},{w},-,{l}", ["0", "1"]);
    let open = noted.replace("103,Zoë,-", "103,Zoë,\"So it begins");
    for contents in [
        open.replace("108,7,-", "108,7,and ends\""),
        open.replace("105,7,-", "105,7,\"a, b\""),
        open,
    ] {
        assert_mentions(&assert_reads_clean(audit(contents)), &["line 14", "stray quotation mark"]);
    }
    let prose = "{t},{w},{l},\"Colours:\nred, green, blue, pink\"";
    let with_text = |row: &str| audit(file("task,worker,label,text\n", row, ["0", "1"]));
    assert_mentions(&assert_reads_clean(with_text(prose)), &["Took 48 lines for text"]);
    assert_eq!(assert_reads_clean(with_text(&prose.replace(", pink", ""))), "");
}

#[test]
fn a_guessed_encoding_is_named() {
    let legacy = encoding_rs::WINDOWS_1252.encode(&clean()).0.into_owned();
    assert_mentions(&assert_reads_clean(audit(legacy)), &["guessed to be windows-125"]);
    let noted = file("task,worker,label,note\n", "{t},{w},{l},", ["0", "1"]);
    let stray = [noted.trim_end().as_bytes(), b"caf\xe9"].concat();
    let refusal = Runner::new().audit(&Audit::of_bytes(stray)).unwrap_err();
    assert_mentions(&refusal.to_string(), &["UTF-8, but not on line 49"]);
}

#[test]
fn labels_are_listed_grouped_and_checked_for_slips() {
    let slipped =
        file("task,worker,label\n", "{t},{w},{l}", ["green", "ripe"]).replacen("ripe", "rippe", 1);
    let summary = audit(&slipped);
    assert_eq!(
        (summary.classes.join(" "), summary.class_answers[2]),
        ("green ripe rippe".into(), 1)
    );
    assert_mentions(&summary.warnings.concat(), &["typing mistakes: `rippe` (1)", "rippe=ripe"]);
    let mended = Audit::of_bytes(slipped).map_label("RIPPE", "ripe").map_label("brown", "ripe");
    assert_mentions(
        &assert_reads_clean(Runner::new().audit(&mended).unwrap()),
        &["`brown`, which --map"],
    );

    let with_none = clean() + "100,Ola,None\n";
    assert_mentions(&audit(&with_none).warnings.concat(), &["`None` (1)", "None=None"]);
    let kept = Runner::new().audit(&Audit::of_bytes(with_none).map_label("None", "None")).unwrap();
    assert_eq!(kept.classes, ["0", "1", "None"]);
}

#[test]
fn ignoring_the_last_answer_does_not_bring_back_an_earlier_one() {
    let retracted = Audit::of_bytes(clean() + "200,Ola,1\n200,Ola,unsure\n").ignore_label("unsure");
    let warnings = assert_reads_clean(Runner::new().audit(&retracted).unwrap());
    assert_mentions(&warnings, &["1 repeated answer", "1 answer with a label that --ignore-label"]);
}

#[test]
fn bonus_levels_with_thousands_are_read_whole() {
    let level = |task: usize| ["500", "\"1,000\"", "\"2,000\""][task % 3];
    let rows =
        (0..180).map(|at| format!("{},{},{},{}\n", at / 2, at % 2, at / 2 % 2, level(at / 2)));
    let summary = audit(rows.fold("task,worker,label,bonus\n".to_owned(), |file, row| file + &row));
    let levels = summary.bonus_response.unwrap().levels;
    assert_eq!(Vec::from_iter(levels.iter().map(|level| level.bonus)), [500.0, 1000.0, 2000.0]);
}

#[test]
fn ids_that_look_like_formulas_are_read_back_from_the_results() {
    let workspace = Workspace::new();
    workspace.write("a.csv", file("task,worker,label\n", "-K{t},={w},{l}", ["-no", "+yes"]));
    workspace.ok("audit a.csv --out first");
    let tasks = workspace.read("first/tasks.csv");
    assert_mentions(&tasks, &["'-K100,", "'+yes"]);
    workspace.write("gold.csv", tasks.replace(",gold,", ",unused,").replace("majority", "truth"));
    let gold = &workspace.json("audit a.csv --gold gold.csv")["gold"];
    assert!(gold["tasks"] == 12 && gold["majority_right"] == 1.0, "{gold}");
    assert_eq!(
        audit(file("task,worker,label\n", "{t},'-K{w},{l}", ["0", "1"])).by_worker[0].worker,
        "-KZoë"
    );
}

/// The sum of the counts in the warnings that are of skipped rows, or of lines within quotes.
fn skipped(summary: &AuditSummary) -> usize {
    let counts = summary.warnings.iter().filter_map(|warning| {
        warning.strip_prefix("Skipped ").or(warning.strip_prefix("Took "))?.split(' ').next()
    });
    counts.map(|count| count.parse::<usize>().unwrap()).sum()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_row_is_used_or_counted(
        rows in prop::collection::vec((0..9usize, 0..6usize, 0..9usize, 0..12usize), 0..40),
        format in 0..3usize,
    ) {
        let cells = |&(task, worker, label, note): &(usize, usize, usize, usize)| {
            [
                ["", "t1", "t2", "t3", "t4", "t5", "t6", "100", "101"][task],
                ["", "a", "b", "c", "Zoë", "7"][worker],
                ["plain", "\"open", "shut\"", "\"whole\""].get(note).copied().unwrap_or(""),
                ["", "NaN", "unsure", "0", "1", "2", "0", "1", "1.0"][label],
            ]
        };
        let as_line = |[task, worker, note, label]: [&str; 4]| match format {
            2 => serde_json::json!({"task": task, "worker": worker, "note": note, "label": label})
                .to_string(),
            _ => [task, worker, note, label].join([",", "\t"][format]),
        };
        let mut lines =
            Vec::from_iter((format < 2).then(|| as_line(["task", "worker", "note", "label"])));
        // A sound start, so that the file is not refused.
        lines.extend((0..12).map(|at| {
            as_line([["100", "101", "102"][at / 4], WORKERS[at % 4], "", ["0", "1", "1"][at % 3]])
        }));
        lines.extend(rows.iter().map(cells).map(as_line));
        let audit = Audit::of_bytes(lines.join("\n"))
            .task_column("task")
            .label_column("label")
            .ignore_label("unsure");
        let summary = Runner::new().audit(&audit)?;
        prop_assert_eq!(
            summary.answers + skipped(&summary),
            12 + rows.len(),
            "{}",
            lines.join("\n")
        );
    }
}

#[test]
fn tables_in_memory_are_read_as_one_and_known_by_their_names() {
    let tables = [("ann", "task,label\n1,yes\n2,no\n"), ("bo", "task,label\n1,yes\n2,yes\n")];
    let audit = Audit::of_tables(tables).worker_from_file();
    let checked = audit.clone().gold_table("truths", "task,gold\n1,yes\n2,no\n");
    let summary = Runner::new().audit(&checked).unwrap();
    assert_eq!((summary.gold_accuracy, &*summary.by_worker[1].worker), (Some(0.75), "bo"));
    let refusal = Runner::new().audit(&audit.gold_table("truths", "task,gold\n9,no\n"));
    assert_mentions(&refusal.unwrap_err().to_string(), &["truths has a gold label for none"]);
}
