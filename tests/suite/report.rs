//! Reports have the figures that apply, and users' text stays text.

use crate::support::{Workspace, assert_mentions, files_under, number};

/// The figures of a command's report, each of which must be in the page, and in two files that
/// the page links to.
fn figures(command: &str) -> String {
    let workspace = Workspace::new();
    assert_mentions(&workspace.ok(&format!("{command} --out out")), &["report.html"]);
    let (page, files) =
        (workspace.read("out/report.html"), files_under(workspace.path("out/figures")));
    assert_eq!(2 * page.matches("<svg").count(), files.len());
    for file in &files {
        assert_mentions(
            &page,
            &[&format!("href=\"figures/{}\"", file.file_name().unwrap().display())],
        );
    }
    assert!(!page.contains("NaN") && !page.contains("<script"));
    files
        .iter()
        .filter(|file| file.extension().unwrap() == "svg")
        .map(|file| file.file_stem().unwrap().to_str().unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn a_figure_that_does_not_apply_is_left_out() {
    let by_cohort = "cohort-accuracy cohort-effort cohort-pay";
    assert_eq!(
        figures("run scenarios/cartel.toml --set rounds=500 --set requester.estimator=exact"),
        format!("accuracy bonus {by_cohort} estimates regret threshold utility votes")
    );
    assert_eq!(
        figures("run scenarios/adaptive.toml --set rounds=1 --set replications=1"),
        format!("{by_cohort} votes")
    );
    assert_eq!(figures("stress scenarios/agreement.toml --set rounds=50"), "gains");
}

#[test]
fn names_stay_text_in_pages_figures_and_sheets() {
    let workspace = Workspace::new();
    workspace.write(
        "s.toml",
        "rounds = 30\nworkers = [{ name = '<script>', count = 4 }, { name = '=1+1', count = 4 }]",
    );
    workspace.write(
        "a.csv",
        "task,worker,label\n@1,<script>,yes\n@1,=1+1,no\n-2,<script>,no\n-2,=1+1,no\n",
    );
    for (folder, command) in [
        ("run", "run s.toml"),
        ("stress", "stress s.toml"),
        (
            "sweep",
            "sweep s.toml --vary 'workers.<script>.count=4,5' --vary 'workers.\"=1+1\".count=4,5' \
             --to shirk",
        ),
        ("audit", "audit a.csv"),
    ] {
        workspace.ok(&format!("{command} --out {folder}"));
        for file in files_under(workspace.path(folder)) {
            let text = std::fs::read_to_string(&file).unwrap();
            match file.extension().and_then(|extension| extension.to_str()) {
                Some("html" | "svg") => assert!(!text.contains("<script"), "{file:?}"),
                Some("csv") => assert!(
                    !text.split([',', '\n']).any(|cell| cell.starts_with(['=', '@'])),
                    "{file:?}"
                ),
                _ => {}
            }
        }
    }
    assert_mentions(&workspace.read("run/report.html"), &["&lt;script&gt;"]);
    assert_mentions(&workspace.read("audit/tasks.csv"), &["'@1", "'-2"]);
    assert_eq!(workspace.rows("run/workers.csv")[4]["cohort"], "'=1+1");
}

#[test]
fn a_figures_data_are_the_numbers_of_the_summary() {
    let workspace = Workspace::new();
    let summary =
        workspace.json("run scenarios/cartel.toml --set rounds=100 --set replications=2 --out out");
    let (cohorts, rows) =
        (summary["cohorts"].as_array().unwrap(), workspace.rows("out/figures/cohort-pay.csv"));
    assert_eq!(rows.len(), cohorts.len());
    for (row, cohort) in rows.iter().zip(cohorts) {
        assert_eq!(cohort["name"], row["name"]);
        assert_eq!(cohort["pay_per_task"]["mean"], number(row, "pay per task"));
        assert_eq!(cohort["pay_per_task"]["ci_high"], number(row, "ci_high"));
    }
    let regret = workspace.rows("out/figures/regret.csv");
    let last = regret.last().unwrap();
    assert_eq!(last["round"], "100");
    assert_eq!(
        summary["metrics"]["regret"]["mean"],
        number(last, "regret (utility, summed over rounds)")
    );
    assert_mentions(
        &workspace.read("out/report.html"),
        &["<h1>A simulated campaign: cartel</h1>", ">learned bonus</td>", "regret (cartel)"],
    );
}
