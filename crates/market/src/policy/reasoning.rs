//! What a learning worker tells a trace of its choice.

/// Why a policy plays a round as it does. Traces show it beside each of the round's tasks.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reasoning {
    /// The name of the strategy that it chose.
    pub strategy: String,
    /// Whether it chose that strategy to try it out.
    pub is_exploring: bool,
    /// Each strategy that it weighed, and what it expected that one to net per task.
    pub values: Vec<(String, f64)>,
    /// The score per task that its last pay showed.
    pub last_score: Option<f64>,
    /// The score that it had expected then.
    pub last_expected_score: Option<f64>,
}
