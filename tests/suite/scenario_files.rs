//! Scenario files as people save them, and as they get them wrong.

use peerprice::Draft;
use proptest::prelude::*;

use crate::support::{Workspace, assert_mentions, draft, scenario, seeded};

const CLEAN: &str = "rounds = 100000\n\n[payment]\nmax_bonus = 1.0\n\n[[workers]]\nname = \
                     \"élèves appliqués\"\ncount = 8\n";

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let resolved = |bytes: &[u8]| Draft::from_toml(bytes).unwrap().resolve().unwrap().to_toml();
    for saved in [
        format!("\u{feff}{CLEAN}").into_bytes(),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.replace("100000", "1e5").replace("1.0", "1").into_bytes(),
    ] {
        assert_eq!(resolved(&saved), resolved(CLEAN.as_bytes()));
    }
}

#[test]
fn a_guessed_encoding_is_named() {
    let workspace = Workspace::new();
    workspace.write("latin.toml", b"workers = [{ name = 'd\xe9butants appliqu\xe9s', count = 6 }]");
    let (printed, notes) = crate::support::finish(workspace.command("solve latin.toml"), 0);
    assert_mentions(&printed, &["débutants appliqués"]);
    assert_mentions(&notes, &["latin.toml", "windows-125"]);
}

#[test]
fn the_defaults_are_the_papers_market() {
    let bare =
        Draft::from_toml("[[workers]]\nname = 'rational'\ncount = 100").unwrap().resolve().unwrap();
    assert_eq!(bare.to_toml(), scenario("paper", &[]).to_toml());
}

#[test]
fn a_fault_in_a_file_is_shown_with_its_line_and_its_cure() {
    let workspace = Workspace::new();
    for (written, mistaken, line, cure) in [
        ("rounds", "round", 1, "did you mean `rounds`?"),
        ("rounds", "prior", 1, "it belongs under [tasks]"),
        ("100000", "0", 1, "a whole number from 1"),
        ("100000", "2.5", 1, "a whole number from 1"),
        ("100000", "1e13", 1, "1,000,000,000,000"),
        ("rounds = 100000", "format = 2", 1, "it must be 1"),
        ("1.0", "nan", 4, "a number from"),
        ("1.0", "1,0", 4, "not valid TOML"),
        ("count = 8", "count =\u{a0}8", 8, "no-break space"),
        ("count = 8", "count = 8\npolicy = “bne”", 9, "curly quotes"),
        ("count = 8", "count = 8\nshift = 0.2", 9, "policy = { kind = \"collude-learn\", shift ="),
        ("count = 8", "count = 0", 8, "at least 4"),
        ("count = 8", "count = 1e9", 8, "100,000,000"),
        ("count = 8", "count = 8\npolicy = 'best_respons'", 9, "did you mean `best-response`?"),
        ("count = 8", "count = 8\np_low = 0.95", 9, "p_high must be above p_low"),
        (
            "count = 8",
            "count = 8\n[[workers]]\nname = 'élèves appliqués'\ncount = 1",
            10,
            "rename one",
        ),
        (
            "count = 8",
            "count = 8\n[tasks]\nlabels_per_task = 5",
            10,
            "K = 5 needs at least 10 workers",
        ),
        ("count = 8", "count = 8\n[tasks]\nper_worker = 4", 10, "a multiple of 3"),
    ] {
        workspace.write("s.toml", CLEAN.replace(written, mistaken));
        workspace.refuses("run s.toml", &[&format!("s.toml:{line}:"), cure]);
    }
    workspace.write("empty.toml", "");
    workspace.refuses("run empty.toml", &["empty.toml", "`workers` is missing"]);
    workspace.refuses("run mixed", &["cannot read mixed", "peerprice example mixed > mixed.toml"]);
    workspace.refuses("run s.toml --rounds 5", &["--set rounds=N"]);
    assert!(!workspace.path("results").exists());
}

#[test]
fn a_fault_in_a_setting_names_the_setting() {
    for (settings, cure) in [
        ("tasks.prio=0.5", "did you mean `prior`?"),
        ("tasks.prior=1", "above 0 and below 1"),
        ("rounds", "write KEY=VALUE"),
        ("workers.rationel.count=5", "did you mean `rational`?"),
        ("requester.learner={kind=", "write a TOML value"),
        (
            "requester.estimator=exact --set workers.rational.count=5 --set \
             tasks.labels_per_task=2",
            "groups of at least 3",
        ),
    ] {
        let culprit = format!("--set {}", settings.split(' ').next().unwrap());
        Workspace::new()
            .refuses(&format!("run scenarios/paper.toml --set {settings}"), &[&culprit, cure]);
    }
}

#[test]
fn large_sizes_are_allowed_but_not_beyond_the_memory() {
    assert_eq!(
        scenario("paper", &["rounds=1e9", "workers.rational.count=1e7"]).workers(),
        10_000_000
    );
    Workspace::new().refuses(
        "run scenarios/paper.toml --set workers.rational.count=1e8 --set tasks.per_worker=1023 \
         --block-rounds 100000",
        &["of memory", "use fewer workers"],
    );
}

#[test]
fn every_bundled_file_is_listed_and_printed_as_it_is() {
    let workspace = Workspace::new();
    let listing = workspace.ok("example");
    for file in crate::support::files_under(workspace.path("scenarios")) {
        let name = file.file_name().unwrap().to_str().unwrap().trim_end_matches(".toml");
        assert!(listing.contains(name), "{name}");
        assert_eq!(
            workspace.ok(&format!("example {name}")),
            std::fs::read_to_string(&file).unwrap()
        );
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_name_and_number_survive_being_saved(
        name in "[^\\p{C}\\s]\\PC{0,12}",
        prior in 1e-9..1.0f64,
    ) {
        let name = format!("workers.cartel.name={}", toml::Value::from(format!("+{name}")));
        let saved =
            draft("mixed", &[&format!("tasks.prior={prior:?}"), &name]).resolve()?.to_toml();
        prop_assert_eq!(&Draft::from_toml(&saved)?.resolve()?.to_toml(), &saved);
    }

    #[test]
    fn a_damaged_file_is_read_or_refused_as_input(
        at in 0..600usize,
        length in 0..9usize,
        patch: Vec<u8>,
    ) {
        let mut bytes = scenario("mixed", &[]).to_toml().into_bytes();
        bytes.splice(at..at + length, patch.into_iter().take(4));
        let outcome = Draft::from_toml(bytes).and_then(|draft| draft.resolve());
        prop_assert!(matches!(outcome, Ok(_) | Err(peerprice::Error::Input(_))));
    }
}
