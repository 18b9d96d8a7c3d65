//! Nothing that cannot be read, and nothing that is no worker's finished work, moves money.

use std::path::Path;

use peerprice::{Audit, MatrixRows, Runner};
use serde_json::{Value, json};

use crate::exports::{WORDS, numbered, row_for_each_worker};
use crate::label_files::{WORKERS, assert_reads_clean, audit, clean, file, is_yes};
use crate::support::{ROOT, assert_close, assert_mentions};

fn sample(name: &str) -> Audit {
    Audit::of_files([Path::new(ROOT).join("tests/exports").join(name)])
}

#[track_caller]
fn refusal(audit: &Audit) -> String {
    Runner::new().audit(audit).unwrap_err().to_string()
}

#[test]
fn an_answer_without_its_bonus_is_refused_unless_an_option_sets_the_pay() {
    assert_mentions(&refusal(&sample("bonus-error.csv")), &["30 answers", "line 4 has `#REF!`"]);
    let priced = file("task,worker,label,bonus\n", "{t},{w},{l},0.1", WORDS);
    for (cell, shown) in [("", "is empty"), ("NaN", "has `NaN`"), ("#NAME?", "has `#NAME?`")] {
        let gap = Audit::of_bytes(priced.replacen("0.1", cell, 1));
        assert_mentions(&refusal(&gap), &["1 answer", &format!("line 2 {shown}"), "--bonus"]);
        assert_reads_clean(Runner::new().audit(&gap.clone().bonus(0.1)).unwrap());
        assert_eq!(Runner::new().audit(&gap.budget(5.0)).unwrap().bonus_sheet.total_cents, 500);
    }
    assert_mentions(&refusal(&Audit::of_bytes(priced.replace("0.1", "#REF!"))), &["48 answers"]);
    let two = Audit::of_tables([("a", &*priced), ("b", "task,worker,label\n100,Ola,no\n")]);
    assert_mentions(&refusal(&two), &["b has no such column"]);
    let rows = (0..1200).map(|at| format!("{},{},{},0.{at:04}\n", at / 2, at % 2, at / 2 % 2));
    let amounts = "task,worker,label,bonus\n".to_owned() + &String::from_iter(rows);
    assert_mentions(&refusal(&Audit::of_bytes(amounts)), &["over 500 amounts"]);

    // Neither an empty column nor a row without an answer promises anything.
    assert_reads_clean(audit(priced.replace("0.1", "")));
    assert_reads_clean(audit(priced + "100,Ola,,\n"));
}

#[test]
fn an_id_that_may_stand_for_several_is_refused() {
    for (row, phrase) in [
        ("100,#REF!,1", "lost the id `#REF!`"),
        ("#N/A,7,1", "lost the id `#N/A`"),
        ("100,1.23457E+17,1", "rounded"),
        ("100,NA,1", "`NA` is a person or a missing id"),
    ] {
        assert_mentions(&refusal(&Audit::of_bytes(clean() + row)), &[phrase]);
    }
    assert_eq!(audit("task,worker,label\n1,NA,yes\n1,JB,no\n").workers, 2);
}

#[test]
fn drafts_and_discarded_answers_are_counted_and_left_out() {
    let drafts = sample("drafts.csv").task_column("record_id").label_column("value");
    let summary = Runner::new().audit(&drafts).unwrap();
    assert_eq!((summary.answers, summary.workers), (24, 2));
    assert_mentions(&summary.warnings.concat(), &["Skipped 12 answers marked as a draft"]);

    for (header, done, undone) in [
        ("task,worker,label,State", "done", "IN_PROGRESS"),
        ("task,worker,label,review status", "pending", "Discarded"),
        ("task,worker,label,is_draft", "False", "True"),
        ("task,worker,label,submitted", "1", "0"),
        ("HITId,WorkerId,Answer.ripe,AssignmentStatus", "Submitted", "Rejected"),
        ("INPUT:a,ASSIGNMENT:worker_id,OUTPUT:ripe,ASSIGNMENT:status", "APPROVED", "EXPIRED"),
        ("INPUT:a,ASSIGNMENT:worker_id,OUTPUT:ripe,ASSIGNMENT:status", "SUBMITTED", "ACTIVE"),
        ("_unit_id,_worker_id,ripe,status", "submitted", "draft"),
    ] {
        // A later draft does not replace the answer that was handed in.
        let contents = file(&format!("{header}\n"), &format!("{{t}},{{w}},{{l}},{done}"), WORDS)
            + &format!("100,Zoë,no,{undone}\n100,Ola,no,{undone}\n");
        assert_mentions(&assert_reads_clean(audit(contents)), &["Skipped 2 answers marked as"]);
    }
    let header = format!(
        "ResponseId,Finished{}\nResponse ID,Finished{}\n",
        numbered("Q#"),
        numbered("Ripe?")
    );
    let survey = row_for_each_worker(&header, "{w},True") + "Ola,False,no\n";
    assert_mentions(&assert_reads_clean(audit(survey)), &["Skipped 1 answer marked as"]);
    let matrix = row_for_each_worker(&format!("worker,status{}\n", numbered("t#")), "{w},APPROVED");
    assert_reads_clean(audit(matrix + "Ola,TIMED-OUT,no\n"));
}

#[test]
fn a_status_that_is_the_label_or_the_tasks_own_leaves_nothing_out() {
    let statuses = ["draft", "final"];
    let chosen = Audit::of_bytes(file("task,worker,status\n", "{t},{w},{l}", statuses));
    assert_reads_clean(Runner::new().audit(&chosen.label_column("status")).unwrap());
    for header in ["HITId,WorkerId,Answer.status\n", "_unit_id,_worker_id,status\n"] {
        assert_reads_clean(audit(file(header, "{t},{w},{l}", statuses)));
    }
    for header in ["task,worker,label,essay_status\n", "_unit_id,_worker_id,ripe,status\n"] {
        assert_reads_clean(audit(file(header, "{t},{w},{l},draft", WORDS)));
    }
    assert_reads_clean(audit(file(
        "task,worker,label,status,deleted\n",
        "{t},{w},{l},returned,true",
        WORDS,
    )));
}

#[test]
fn ground_truth_is_gold_and_not_work() {
    let summary = Runner::new().audit(&sample("ground-truth.json")).unwrap();
    assert_eq!((summary.answers, summary.workers, summary.gold.unwrap().tasks), (36, 3, 6));
    for (header, row, truths) in [
        (
            "task,worker,label,ground_truth\n",
            "{t},{w},{l},false",
            "100,boss,yes,true\n9,boss,no,true",
        ),
        ("task,worker,label,is_gold\n", "{t},{w},{l},0", "100,boss,yes,1\n9,boss,no,1"),
        (
            "id,annotator,ripe,annotation_id,ground_truth\n",
            "{t},{w},{l},1,False",
            "100,boss,yes,2,True\n9,boss,no,3,True",
        ),
        ("task,worker,label\n", "{t},{w},{l}", "100,Ground_Truth,yes\n9,gold,no"),
    ] {
        let summary = audit(file(header, row, WORDS) + truths);
        assert_eq!((summary.gold.unwrap().tasks, summary.gold_accuracy), (1, Some(1.0)));
        assert_mentions(&assert_reads_clean(summary), &["2 answers marked as ground truth"]);
    }
    let torn = Audit::of_bytes("task,worker,label,gold\n1,ann,1,1\n1,bo,0,0\n");
    assert_mentions(&refusal(&torn), &["two different gold labels"]);
    let files = ["ann", "bo", "gold"].map(|name| (name, "task,label\n1,yes\n"));
    assert_mentions(&refusal(&Audit::of_tables(files).worker_from_file()), &["--gold"]);
}

#[test]
fn argillas_records_give_their_submitted_responses() {
    let summary = Runner::new().audit(&sample("argilla-records.json")).unwrap();
    assert_eq!((summary.answers, summary.workers, summary.tasks), (36, 3, 12));
    let record = |task: usize| {
        let submitted = (0..4).map(|worker| {
            let value = WORDS[usize::from(is_yes(task, worker))];
            json!({"value": value, "user_id": WORKERS[worker], "status": "submitted"})
        });
        let draft = json!({"value": "no", "user_id": "Ola", "status": "draft"});
        let responses = Vec::from_iter(submitted.chain([draft]));
        json!({"id": task, "status": "pending", "responses": {"ripe": responses}})
    };
    let records = Value::from_iter((0..12).map(record)).to_string();
    assert_mentions(&assert_reads_clean(audit(records)), &["Skipped 12 answers marked as"]);
}

#[test]
fn a_prodigy_annotator_is_one_worker_in_every_data_set() {
    let cards = |ids: &[&str], first_task: usize| {
        let card = |(task, id): (usize, &&str)| {
            let answer = ["accept", "reject"][task % 2];
            json!({"_task_hash": task, "answer": answer, "_annotator_id": id}).to_string() + "\n"
        };
        let tasks = first_task..first_task + 4;
        String::from_iter(tasks.flat_map(|task| ids.iter().map(move |id| (task, id))).map(card))
    };
    let workers = |audit: Audit| {
        let workers = Runner::new().audit(&audit).unwrap().by_worker;
        Vec::from_iter(workers.into_iter().map(|worker| worker.worker)).join(" ")
    };
    let first = cards(&["pets-1-al", "pets-1-bo", "pets-1-mary-jo"], 0);
    let second = cards(&["more-al", "more-bo", "more-mary-jo", "more-cy"], 4);
    assert_eq!(workers(Audit::of_tables([("a", &first), ("b", &second)])), "al bo mary-jo cy");
    assert_eq!(workers(Audit::of_bytes(first.clone() + &second)), "al bo mary-jo cy");

    let unsure = Audit::of_tables([("a", first), ("b", cards(&["more-al", "more-cy"], 4))]);
    assert_mentions(&refusal(&unsure), &["`more-al`, `pets-1-al`", "--worker-column"]);
    assert_eq!(workers(unsure.worker_column("_annotator_id")).split(' ').count(), 5);
    let colleagues = ["pets-mary-jo", "pets-amy-jo", "pets-mary-lou", "pets-amy-lou"];
    assert_eq!(workers(Audit::of_bytes(cards(&colleagues, 0))), colleagues.join(" "));
}

#[test]
fn columns_of_ids_or_of_records_are_not_paid_as_workers() {
    let pairs =
        std::fs::read_to_string(Path::new(ROOT).join("tests/exports/worker-label-pairs.csv"));
    let (pairs, header) = (pairs.unwrap(), "worker1_id,label1,worker2_id,label2,worker3_id,label3");
    for other in [header, "rater A,rating A,rater B,rating B,rater C,rating C", "a,b,c,d,e,f"] {
        let matrix = Audit::of_bytes(pairs.replace(header, other)).rows(MatrixRows::Tasks);
        assert_mentions(&refusal(&matrix), &["no matrix of labels"]);
    }
    let labels = Audit::of_bytes(pairs).rows(MatrixRows::Tasks).label_column("label*");
    assert_mentions(&refusal(&labels), &["`worker1_id`"]);
    let nested = Audit::of_bytes("task,metadata,vectors\n1,{},{}\n2,{},{}\n");
    assert_mentions(&refusal(&nested), &["`metadata`, `vectors`"]);
}

#[test]
fn two_groups_of_radio_buttons_are_shown_as_two_questions() {
    let path = Path::new(ROOT).join("tests/exports/two-radio-groups.csv");
    let batch = std::fs::read_to_string(path).unwrap();
    let unnamed = (1..=3).fold(batch.clone(), |batch, at| {
        batch.replace(&format!("size{at}."), "").replace(&format!("colour{at}."), "")
    });
    for (batch, size) in [(batch, "Answer.size"), (unnamed, "Answer.(radio group of low)")] {
        let message = refusal(&Audit::of_bytes(&batch));
        assert_mentions(&message, &[size, "3 values: `low`, `mid`", "3 values: `blue`, `red`"]);
        assert!(!message.contains("TRUE"), "{message}");
        let summary = Runner::new().audit(&Audit::of_bytes(batch).label_column(size)).unwrap();
        assert_eq!((summary.answers, summary.tasks), (60, 20));
        assert_close(summary.match_rate, 0.7667, 5e-5);
    }
}

#[test]
fn paragraphs_and_rankings_are_refused_for_what_they_are() {
    let message = refusal(&sample("paragraphs.csv").label_column("Answer.summary"));
    assert!(message.contains("free text") && !message.contains("quot"), "{message}");
    let rankings = file("task,worker,label\n", "{t},{w},{l}", ["a|b", "b|a"]);
    assert_mentions(&refusal(&Audit::of_bytes(rankings)), &["rankings", "--map"]);
}

#[test]
fn a_repeated_answer_goes_by_its_time_or_is_refused() {
    let timed = |time: &str| {
        file("task,worker,label,timestamp\n", &format!("{{t}},{{w}},{{l}},{time}"), WORDS)
    };
    for (later, earlier) in [
        ("13/2/2025 9:00", "14/1/2025 9:00"),
        ("2025-02-01 1:00:00 PM", "2025-02-01 9:00:00 AM"),
        ("2025-02-01T09:00:00Z", "2025-02-01T10:00:00+02:00"),
    ] {
        assert_reads_clean(audit(timed(later) + "100,Zoë,no," + earlier));
    }
    let doubtful = Audit::of_bytes(timed("1/2/2025") + "100,Zoë,no,2/1/2025");
    assert_mentions(&refusal(&doubtful), &["`Zoë`", "`100`", "`timestamp`"]);
    assert_eq!(Runner::new().audit(&doubtful.ignore_column("timestamp")).unwrap().answers, 48);
}

#[test]
fn the_sample_of_rating_styles_has_no_flag() {
    let workers = Runner::new().audit(&sample("rating-styles.csv")).unwrap().by_worker;
    assert!(workers.len() == 60 && workers.iter().all(|worker| !worker.signal.is_flag()));
}
