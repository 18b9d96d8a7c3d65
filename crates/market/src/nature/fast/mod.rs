//! Shortcuts. Each gives what the plain code gives, draw for draw, and has a test that says so.

mod binary_votes;
mod bulk;
mod simple_strategy;
