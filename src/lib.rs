//! Simulates markets in which a requester pays for agreement and learns the bonus.

mod actor;
mod error;
pub mod game;
mod key;
pub mod learner;
pub mod policy;
mod scenario;
mod text;
pub mod theory;

pub use error::{Error, Result};
pub use scenario::{Draft, Registry, Scenario};
