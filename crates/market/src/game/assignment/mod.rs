//! Who works on which task, and whose reports are compared.
//!
//! A group's workers sit in a circle of *seats*. The [`Layout`](layout::Layout) says which tasks
//! each seat holds, and the [`Seating`](seating::Seating) who sits where in one round. A
//! [`Pairing`](pairing::Pairing) then names the peer and the penalty sets behind each report.

pub(super) mod layout;
pub(super) mod pairing;
pub(super) mod seated_reports;
pub(super) mod seating;
