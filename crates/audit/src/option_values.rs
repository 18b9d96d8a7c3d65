//! The values of an audit's options, from the text that a command gives them.

use market::text::suggest;

use super::{MatrixRows, Platform};

/// Where an audit keeps one option.
pub(super) trait Field {
    /// An error is the cure.
    fn add(&mut self, text: &str) -> Result<(), String>;

    fn clear(&mut self);
}

trait Value: Sized {
    fn read(text: &str) -> Result<Self, String>;
}

impl<T: Value> Field for Option<T> {
    fn add(&mut self, text: &str) -> Result<(), String> {
        T::read(text).map(|value| *self = Some(value))
    }

    fn clear(&mut self) {
        *self = None;
    }
}

impl<T: Value> Field for Vec<T> {
    fn add(&mut self, text: &str) -> Result<(), String> {
        T::read(text).map(|value| self.push(value))
    }

    fn clear(&mut self) {
        self.truncate(0);
    }
}

impl Field for bool {
    fn add(&mut self, text: &str) -> Result<(), String> {
        text.parse().map(|is_on| *self = is_on).map_err(|_| "give true or false".into())
    }

    fn clear(&mut self) {
        *self = false;
    }
}

impl Value for String {
    fn read(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }
}

impl Value for f64 {
    fn read(text: &str) -> Result<Self, String> {
        text.parse().map_err(|_| "write a plain number with no unit or % sign, such as 0.05".into())
    }
}

impl Value for usize {
    fn read(text: &str) -> Result<Self, String> {
        let count = text.parse().ok().filter(|count: &f64| *count >= 0.0 && count.fract() == 0.0);
        count.map(|count| count as Self).ok_or("write a whole number, such as 5".into())
    }
}

/// A label's old and new names.
impl Value for (String, String) {
    /// Splits at the last `=`, since an old label such as `<=50K` may have one.
    fn read(text: &str) -> Result<Self, String> {
        let (old, new) = text.rsplit_once('=').ok_or("write OLD=NEW, as in 5=yes")?;
        Ok((old.into(), new.into()))
    }
}

impl Value for MatrixRows {
    fn read(text: &str) -> Result<Self, String> {
        match text {
            "tasks" => Ok(Self::Tasks),
            "workers" => Ok(Self::Workers),
            _ => Err(suggest(text, ["tasks", "workers"])),
        }
    }
}

impl Value for Platform {
    fn read(text: &str) -> Result<Self, String> {
        Self::named(text)
    }
}
