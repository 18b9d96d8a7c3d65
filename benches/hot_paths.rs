//! The hot parts, each reached through a scenario in which it takes most of the time.

use std::fmt::Write;
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use peerprice::{Audit, Draft, Runner, Solution};
use tokio::sync::{mpsc, oneshot};

fn draft(example: &str, settings: &[&str]) -> Draft {
    settings
        .iter()
        .fold(Draft::example(example).unwrap(), |draft, setting| draft.set(setting).unwrap())
}

fn labels(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("labels");
    for (name, settings) in [
        ("uniform costs", &["rounds=10000"][..]),
        ("exponential costs", &["rounds=10000", "crowd.cost=exponential"]),
        ("large penalty sets", &["rounds=2000", "tasks.penalty_tasks=8"]),
        ("10,000 workers", &["rounds=200", "workers.rational.count=10000"]),
        ("task by task", &["rounds=2000", "workers.rational.policy=quantal"]),
        ("a message a round", &["rounds=1000", "workers.rational.policy=adaptive"]),
        ("exploring in pairs", &["rounds=10000", "requester.learner=spp-post-price"]),
        (
            "exact estimator",
            &["rounds=10000", "requester.learner=whole-crowd", "requester.estimator=exact"],
        ),
    ] {
        let (scenario, runner) =
            (draft("speed", settings).resolve().unwrap(), Runner::new().threads(1));
        group.throughput(Throughput::Elements(
            runner.run(&scenario).unwrap().metrics.labels.mean as u64,
        ));
        group.bench_function(name, |bencher| bencher.iter(|| runner.run(&scenario).unwrap()));
    }
}

/// What tokio alone takes to carry one message to a worker and back, over the same kinds of channel.
fn channels(criterion: &mut Criterion) {
    const WORKERS: usize = 50;
    /// It holds the way to its worker's inbox.
    struct Message(Option<oneshot::Sender<Box<Self>>>);

    async fn worker(
        mut inbox: oneshot::Receiver<Box<Message>>,
        outbox: mpsc::Sender<Box<Message>>,
    ) {
        while let Ok(mut message) = inbox.await {
            let (sender, next) = oneshot::channel();
            (message.0, inbox) = (Some(sender), next);
            outbox.try_send(message).unwrap();
        }
    }

    async fn referee(rounds: u64) -> Duration {
        let (outbox, mut replies) = mpsc::channel(WORKERS);
        let mut messages = Vec::from_iter((0..WORKERS).map(|_| {
            let (sender, inbox) = oneshot::channel();
            tokio::spawn(worker(inbox, outbox.clone()));
            Box::new(Message(Some(sender)))
        }));
        let start = Instant::now();
        for _ in 0..rounds {
            for mut message in messages.drain(..) {
                assert!(message.0.take().unwrap().send(message).is_ok());
            }
            while messages.len() < WORKERS {
                replies.recv_many(&mut messages, WORKERS).await;
            }
        }
        start.elapsed() / WORKERS as u32
    }

    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    criterion.bench_function("a message and its reply", |bencher| {
        bencher.iter_custom(|rounds| runtime.block_on(runtime.spawn(referee(rounds))).unwrap());
    });
}

fn solve(criterion: &mut Criterion) {
    for example in ["paper", "mixed"] {
        // A scenario remembers its optimum, so each pass resolves a new one.
        let draft = draft(example, &[]);
        let solve = || Solution::of(&draft.resolve().unwrap(), None).unwrap();
        criterion.bench_function(&format!("solve/{example}"), |bencher| bencher.iter(solve));
    }
}

fn audit(criterion: &mut Criterion) {
    const ANSWERS: u64 = 100_000;
    let mut file = String::from("task,worker,label\n");
    for answer in 0..ANSWERS {
        let (task, slips) = (answer / 5, answer.wrapping_mul(0x9E37_79B9_7F4A_7C15) < u64::MAX / 5);
        writeln!(file, "{task},{},{}", answer % 997, (task % 2 == 0) != slips).unwrap();
    }
    let (audit, mut group) = (Audit::of_bytes(file), criterion.benchmark_group("audit"));
    group.throughput(Throughput::Elements(ANSWERS));
    group
        .bench_function("answers", |bencher| bencher.iter(|| Runner::new().audit(&audit).unwrap()));
}

criterion_group!(name = benches; config = Criterion::default().sample_size(20); targets = labels, channels, solve, audit);
criterion_main!(benches);
