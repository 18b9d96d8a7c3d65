//! The four ways in which a worker's actor comes by its decisions.

use super::remote::Remote;
use super::ring_member::RingMember;
use crate::policy::Policy;

/// What makes a worker's decisions.
pub(super) enum PolicyInstance {
    /// Follows the strategy that is solved for its role.
    Analytic,
    /// With the accuracy at which it asks for the shared signal, if it does.
    Live(Box<dyn Policy>, Option<f64>),
    Remote(Box<Remote>),
    Ring(Box<RingMember>),
}
