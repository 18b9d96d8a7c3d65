//! Results kept in memory are those that the command writes.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use peerprice::{
    Agent, Audit, Column, Comparison, Evolution, KeptResults, Registry, Result, Runner, Shard,
    StressTest, Sweep,
};

use crate::support::{draft, files_under, scenario};

const SMALL: &[&str] = &["rounds=20", "replications=2"];

fn cells(column: &Column) -> Vec<String> {
    fn texts(cells: &[Option<impl ToString>]) -> Vec<String> {
        cells.iter().map(|cell| cell.as_ref().map_or(String::new(), ToString::to_string)).collect()
    }
    match column {
        Column::Whole(cells) => texts(cells),
        Column::Real(cells) => texts(cells),
        Column::Flag(cells) => texts(cells),
        Column::Text(cells) => texts(cells),
    }
}

fn assert_same_table(file: &Path, columns: &[(String, Column)]) {
    let mut reader = csv::Reader::from_path(file).unwrap();
    assert!(reader.headers().unwrap().iter().eq(columns.iter().map(|(name, _)| name)));
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    for (index, (name, column)) in columns.iter().enumerate() {
        let kept = cells(column);
        assert_eq!(kept.len(), rows.len(), "{name}");
        for (kept, row) in kept.iter().zip(&rows) {
            let same_number = kept.parse::<f64>().is_ok_and(|kept| row[index].parse() == Ok(kept));
            assert!(same_number || *kept == row[index], "{name}: {kept} and {}", &row[index]);
        }
    }
}

fn assert_kept_as_written<T>(work: impl Fn(&Runner) -> Result<T>) {
    let folder = tempfile::tempdir().unwrap();
    work(&Runner::new().out(folder.path())).unwrap();
    let KeptResults { printout, tables, documents, .. } = Runner::new().keeping(work).unwrap().1;
    assert!(!printout.is_empty());
    for (name, text) in &documents {
        assert_eq!(&fs::read_to_string(folder.path().join(name)).unwrap(), text, "{name}");
    }
    tables.iter().for_each(|(name, table)| assert_same_table(&folder.path().join(name), table));

    let bookkeeping =
        ["experiment.json", "journal.log", ".lock", ".peerprice-checksums"].map(Path::new);
    let written = files_under(folder.path());
    let written = written.iter().map(|file| file.strip_prefix(folder.path()).unwrap_or(file));
    assert_eq!(
        BTreeSet::from_iter(written.filter(|file| !bookkeeping.contains(file))),
        tables.keys().chain(documents.keys()).map(Path::new).collect()
    );
}

#[test]
fn every_command_keeps_what_it_would_write() {
    let small = scenario("agreement", SMALL);
    assert_kept_as_written(|runner| runner.run(&small));
    assert_kept_as_written(|runner| runner.stress(&small, &StressTest::default().to("shirk")?));
    let sweep = Sweep::new(draft("agreement", SMALL)).unwrap().vary("seed=1,2").unwrap();
    assert_kept_as_written(|runner| runner.sweep(&sweep, |_| {}));
    assert_kept_as_written(|runner| runner.compare(&small, &Comparison::default().rule("dg13")?));
    assert_kept_as_written(|runner| runner.trace_summary(&small, Agent::Worker(0), 0, ..));
    let (mixed, brief) = (scenario("tipping", SMALL), Evolution::default().generations(2));
    assert_kept_as_written(|runner| runner.evolve(&mixed, &brief));
    let answers = "task,worker,label\n1,ann,yes\n1,bo,yes\n2,ann,no\n2,bo,yes\n";
    assert_kept_as_written(|runner| runner.audit(&Audit::of_bytes(answers)));
}

#[test]
fn a_merge_keeps_what_the_whole_sweep_does_and_a_shard_says_that_it_is_finished() {
    let sweep = Sweep::new(draft("agreement", SMALL)).unwrap().vary("seed=1,2").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let into = |name: &str| Runner::new().out(folder.path().join(name));
    let shards = ["0/2", "1/2"].map(|name| {
        let shard: Shard = name.parse().unwrap();
        let kept = into(&name[..1]).keeping(|runner| runner.sweep_shard(&sweep, shard)).unwrap().1;
        assert_eq!(kept.printout, format!("Shard {name} is finished: 2 runs.\n"));
        folder.path().join(&name[..1])
    });
    let merge = |runner: &Runner| runner.merge(&shards, &Registry::default(), |_| {});
    let merged = into("merged").keeping(merge).unwrap().1;
    let whole = Runner::new().keeping(|runner| runner.sweep(&sweep, |_| {})).unwrap().1;
    assert!(!whole.printout.is_empty());
    assert_eq!(
        (merged.printout, merged.tables, merged.documents),
        (whole.printout, whole.tables, whole.documents)
    );
}
