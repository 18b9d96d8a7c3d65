//! What a command tells people.

pub mod figure;
pub mod page;
pub mod table;
pub mod words;
