//! PyYAML, with which labs read their files, takes any indentation between brackets. YAML does not.

/// The text with each line that starts between brackets moved to the right of where they open.
/// None if that changes nothing, or would multiply the text's size.
pub(super) fn indent_brackets(text: &str) -> Option<String> {
    let mut indented = String::new();
    let (mut depth, mut column, mut quote) = (0_usize, 0, None);
    for line in text.split_inclusive('\n') {
        if depth > 0 {
            indented.extend(std::iter::repeat_n(' ', column + 1));
        }
        indented.push_str(line);
        if indented.len() > 8 * text.len() {
            return None;
        }
        // Only where a value starts does a quote or an outer bracket open anything.
        let (mut starts_value, mut in_tag, mut previous) = (true, false, ' ');
        let mut characters = line.chars().enumerate();
        while let Some((at, c)) = characters.next() {
            match (quote, c) {
                (Some('"'), '\\') => drop(characters.next()),
                (Some(mark), _) => quote = quote.filter(|_| c != mark),
                (None, '#') if previous.is_whitespace() => break,
                (None, '\'' | '"') if starts_value || previous == c => quote = Some(c),
                (None, '[' | '{') if depth > 0 => depth += 1,
                (None, '[' | '{') if starts_value => (depth, column) = (1, at),
                (None, ']' | '}') => depth = depth.saturating_sub(1),
                _ => {}
            }
            in_tag = !c.is_whitespace() && (in_tag || (starts_value && "&!".contains(c)));
            let passes = in_tag || c.is_whitespace() || c == '-';
            starts_value = c == ':' || (depth > 0 && "[{,".contains(c)) || (starts_value && passes);
            previous = c;
        }
    }
    (indented.len() > text.len()).then_some(indented)
}

#[cfg(test)]
mod tests {
    use super::super::parse::parse;
    use crate::formats::Limits;

    #[test]
    fn brackets_may_close_in_any_column() {
        let read = |text| parse(text, true, &Limits::default());
        let root = read("n: it's a[\na:\n  - b: &x { # ]\nc: ['d'']',\n\"e\\\"]\"\n]\n}\nf: 1\n");
        let root = root.unwrap();
        let list = root.get("a").unwrap().items().unwrap()[0].get("b").unwrap().get("c").unwrap();
        let items: Vec<_> = list.items().unwrap().iter().filter_map(|item| item.text()).collect();
        assert_eq!((items, root.get("f").unwrap().line), (vec!["d']", "e\"]"], Some(8)));
        assert!(read("a: [\n1,\nb: 2\n").is_err());
    }
}
