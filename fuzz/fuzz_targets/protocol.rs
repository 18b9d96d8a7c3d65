//! Any line from an external program is read or refused.
#![no_main]

libfuzzer_sys::fuzz_target!(|line: &str| peerprice::fuzz_answer(line));
