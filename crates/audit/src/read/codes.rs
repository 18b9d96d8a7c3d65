//! A number for each row of a column, in about as much memory as the filled rows need.

/// A dense list turns sparse once it would have this many rows for each filled one.
const MAX_ROWS_PER_FILLED: usize = 8;
/// A shorter list is too small to matter.
const MIN_SPARSE_ROWS: usize = 64;

/// A row that was never set has the code 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Codes {
    storage: CodeStorage,
    filled: usize,
}

/// The dense lists end at the last filled row.
#[derive(Clone, Debug)]
enum CodeStorage {
    Narrow(Vec<u8>),
    Wide(Vec<u32>),
    /// Each filled row, and its code.
    Sparse(Vec<[u32; 2]>),
}

impl Default for CodeStorage {
    fn default() -> Self {
        Self::Narrow(Vec::new())
    }
}

impl Codes {
    /// Rows are set in order, though the last may be set again.
    pub fn set(&mut self, row: usize, code: u32) {
        self.filled += 1;
        let is_thin = row > MIN_SPARSE_ROWS + MAX_ROWS_PER_FILLED * self.filled;
        match &self.storage {
            CodeStorage::Narrow(_) | CodeStorage::Wide(_) if is_thin => {
                let filled = self.filled().map(|(row, code)| [row as u32, code as u32]);
                self.storage = CodeStorage::Sparse(filled.collect());
            }
            CodeStorage::Narrow(codes) if code > u8::MAX.into() => {
                self.storage = CodeStorage::Wide(codes.iter().map(|&code| code.into()).collect());
            }
            _ => {}
        }
        match &mut self.storage {
            CodeStorage::Narrow(codes) => {
                codes.resize(row, 0);
                codes.push(code as u8);
            }
            CodeStorage::Wide(codes) => {
                codes.resize(row, 0);
                codes.push(code);
            }
            CodeStorage::Sparse(cells) => {
                cells.pop_if(|[last, _]| *last as usize == row);
                cells.push([row as u32, code]);
            }
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> usize {
        match &self.storage {
            CodeStorage::Narrow(codes) => codes.get(row).map_or(0, |&code| code.into()),
            CodeStorage::Wide(codes) => codes.get(row).map_or(0, |&code| code as usize),
            CodeStorage::Sparse(cells) => {
                let place = cells.binary_search_by_key(&row, |cell| cell[0] as usize);
                place.map_or(0, |place| cells[place][1] as usize)
            }
        }
    }

    /// Each row whose code is not 0, with that code.
    pub fn filled(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let cell = |place: usize| match &self.storage {
            CodeStorage::Sparse(cells) => (cells[place][0] as usize, cells[place][1] as usize),
            _ => (place, self.get(place)),
        };
        (0..self.size().0).map(cell).filter(|&(_, code)| code > 0)
    }

    pub fn bytes(&self) -> usize {
        let (length, bytes_each) = self.size();
        length * bytes_each
    }

    fn size(&self) -> (usize, usize) {
        match &self.storage {
            CodeStorage::Narrow(codes) => (codes.len(), 1),
            CodeStorage::Wide(codes) => (codes.len(), 4),
            CodeStorage::Sparse(cells) => (cells.len(), 8),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..Default::default()
        })]

        #[test]
        fn codes_are_kept_in_proportion_to_the_filled_rows(
            cells in prop::collection::vec((prop::sample::select(&[0, 1, 2, 300usize]), 1..280u32), 1..30),
        ) {
            let (mut codes, mut plain, mut row) = (Codes::default(), vec![0; 10_000], 0);
            for &(gap, code) in &cells {
                row += gap;
                codes.set(row, code);
                plain[row] = code as usize;
            }
            prop_assert!((0..plain.len()).all(|row| codes.get(row) == plain[row]));
            prop_assert!(codes.filled().eq(plain.into_iter().enumerate().filter(|cell| cell.1 > 0)));
            prop_assert!(codes.bytes() <= 300 + 32 * cells.len());
        }
    }
}
