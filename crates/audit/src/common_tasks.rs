//! The few tasks that most workers were given, unlike the rest: attention checks, as a rule.
//!
//! Two of them can hold a fifth of all answers. They are easy, so a fit would take that for skill.

use super::answers::Answers;

/// A smaller task is so by the luck of the assignment.
const MIN_ANSWERS: usize = 10;
/// A task is common if it has this share of the workers, and this many times the usual answers.
const SIGNS: [(f64, usize); 2] = [(0.9, 2), (0.5, 4)];
/// If more of the tasks are like that, they are the campaign.
const MAX_SHARE: f64 = 0.2;

/// Their numbers, in order.
pub(super) fn find(answers: &Answers) -> Vec<u32> {
    let (workers, usual) = (answers.worker_ids.len() as f64, answers.usual_answers());
    let is_common = |size: usize| {
        size >= MIN_ANSWERS
            && SIGNS
                .iter()
                .any(|&(share, times)| size as f64 >= share * workers && size >= times * usual)
    };
    let common =
        (0..answers.task_ids.len() as u32).filter(|&task| is_common(answers.of_task(task).len()));
    let common = Vec::from_iter(common);
    if common.len() as f64 <= MAX_SHARE * answers.task_ids.len() as f64 {
        common
    } else {
        Vec::new()
    }
}
