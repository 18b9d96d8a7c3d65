//! Honest raters who use a scale in their own ways are not flagged, and those who ignore it are.

use peerprice::audit::{AuditSummary, Signal};
use peerprice::{Audit, Runner};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// From a judgment, which is about standard normal, to a place on the scale from 0 to 1.
type Style = fn(f64) -> f64;

const STYLES: [Style; 7] = [
    |judgment| 0.5 + judgment / 4.0,
    |judgment| 0.75 + judgment / 4.0,
    |judgment| 0.25 + judgment / 4.0,
    |judgment| f64::from(judgment > 0.0),
    |judgment| 0.5 + judgment / 8.0,
    |judgment| 0.5 + judgment / 2.0,
    |judgment| 0.75 + judgment / 8.0,
];

#[derive(Clone, Copy)]
struct Raters {
    points: usize,
    /// Each panel of raters has tasks of its own, and every member rates all of them.
    panels: usize,
    panel_size: usize,
    tasks_per_panel: usize,
    /// The standard deviation of a judgment's error, beside 1 for the tasks' qualities.
    noise: f64,
    /// The share of the raters whose style is drawn at random. The rest have the first.
    styled: f64,
    /// Whether the labels are words, whose order nothing gives away.
    has_words: bool,
}

fn normal(rng: &mut ChaCha8Rng) -> f64 {
    (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0
}

impl Raters {
    fn drawn(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut pick = |values: &[usize]| *values.choose(&mut rng).unwrap();
        Self {
            points: pick(&[4, 5, 7, 10, 20]),
            panels: pick(&[1, 4, 12]),
            panel_size: pick(&[3, 5, 8]),
            tasks_per_panel: pick(&[12, 20, 50, 200]),
            noise: pick(&[1, 3, 6, 10]) as f64 / 10.0,
            styled: pick(&[1, 3, 10]) as f64 / 10.0,
            has_words: pick(&[0, 0, 1]) == 1,
        }
    }

    /// `intruder` joins the first panel, and gives a point for a task's quality.
    fn audit(self, seed: u64, mut intruder: impl FnMut(f64) -> Option<usize>) -> AuditSummary {
        let (mut rng, mut file) =
            (ChaCha8Rng::seed_from_u64(!seed), "task,worker,label\n".to_owned());
        let mut names = Vec::from_iter((1..=self.points).map(|point| point.to_string()));
        if self.has_words {
            names.iter_mut().for_each(|name| name.insert_str(0, "grade "));
            names.shuffle(&mut rng);
        }
        for panel in 0..self.panels {
            let style = |_| match rng.random_bool(self.styled) {
                true => *STYLES.choose(&mut rng).unwrap(),
                false => STYLES[0],
            };
            let styles = Vec::from_iter((0..self.panel_size).map(style));
            for task in 0..self.tasks_per_panel {
                let quality = normal(&mut rng);
                for (rater, style) in styles.iter().enumerate() {
                    let place = style(quality + self.noise * normal(&mut rng)).clamp(0.0, 1.0);
                    let point = (place * (self.points - 1) as f64).round() as usize;
                    file += &format!("{panel}-{task},{panel}-{rater},{}\n", names[point]);
                }
                if let Some(point) = intruder(quality).filter(|_| panel == 0) {
                    file += &format!("0-{task},intruder,{}\n", names[point]);
                }
            }
        }
        Runner::new().audit(&Audit::of_bytes(file)).unwrap()
    }
}

fn count_accused(crowds: u64) -> usize {
    let is_accused = |&seed: &u64| {
        let summary = Raters::drawn(seed).audit(seed, |_| None);
        summary.by_worker.iter().any(|worker| worker.signal.is_flag())
    };
    (0..crowds).filter(is_accused).count()
}

#[test]
fn at_most_one_honest_crowd_of_raters_in_twenty_has_anyone_flagged() {
    assert!(count_accused(40) <= 2);
}

#[test]
#[ignore = "audits 600 crowds"]
fn at_most_one_in_twenty_of_many_honest_crowds_of_raters_has_anyone_flagged() {
    let accused = count_accused(600);
    println!("{accused} of 600 crowds have anyone flagged");
    assert!(accused <= 30);
}

#[test]
fn a_rater_who_gives_one_label_guesses_or_reverses_the_scale_is_found() {
    for (seed, (points, has_words)) in (0..).zip([(5, false), (7, true), (10, false)]) {
        let signal = |tasks_per_panel, intruder: &mut dyn FnMut(f64) -> usize| {
            let (panels, panel_size, noise, styled) = (2, 5, 0.5, 0.25);
            let raters =
                Raters { points, panels, panel_size, tasks_per_panel, noise, styled, has_words };
            let workers = raters.audit(seed, |quality| Some(intruder(quality))).by_worker;
            let flagged = workers.into_iter().filter(|worker| worker.signal.is_flag());
            Vec::from_iter(flagged.map(|worker| (worker.worker, worker.signal)))
        };
        let found = |signal| [("intruder".to_owned(), signal)];
        for point in [0, points / 2, points - 1] {
            assert_eq!(
                signal(30, &mut |_| point),
                found(Signal::Uninformative),
                "{point} of {points}"
            );
        }
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        assert_eq!(signal(300, &mut |_| rng.random_range(0..points)), found(Signal::Uninformative));
        let mut reversed =
            |quality: f64| (STYLES[0](-quality).clamp(0.0, 0.99) * points as f64) as usize;
        // The order of words is learnt from the answers, and such a rater can fold it in half.
        assert!(has_words || signal(50, &mut reversed) == found(Signal::Opposite));
    }
}
