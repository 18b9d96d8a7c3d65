//! Numbers, whichever mark they have for decimals and for thousands.

/// What a cell is worth with a decimal point, and with a decimal comma.
pub fn readings(cell: &str) -> [Option<f64>; 2] {
    let bare = cell.trim_matches(|c: char| c.is_whitespace() || "$€£¥₹₽".contains(c));
    let bare = bare.replace('\u{2212}', "-");
    [('.', ','), (',', '.')].map(|(decimal, thousands)| {
        let (whole, fraction) = bare.split_once(decimal).unwrap_or((&bare, "0"));
        let groups: Vec<&str> =
            whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
        if let [first, rest @ ..] = &groups[..]
            && !rest.is_empty()
        {
            let first = first.trim_start_matches(['+', '-']);
            let is_grouped = (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && rest.iter().all(|group| group.len() == 3);
            return format!("{}.{fraction}", groups.concat()).parse().ok().filter(|_| is_grouped);
        }
        bare.replacen(decimal, ".", 1).parse().ok()
    })
}
