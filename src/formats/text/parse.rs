//! YAML events into a tree: anchors, merge keys, duplicate keys and the limits on size.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, Span, StrInput};

use super::brackets::indent_brackets;
use super::tree::{Content, Node};
use crate::base::error::InputError;
use crate::formats::Limits;

/// A scalar counts as one value more for each this many bytes, since every alias copies it.
const BYTES_PER_VALUE: usize = 64;
/// YAML's own bound on a key, in bytes here.
const LONGEST_KEY: usize = 1024;

pub(super) const NO_BREAK_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];

/// The tree of a text that `is_file`, or that a program sent: one line of those gets no numbers.
pub(super) fn parse(text: &str, is_file: bool, limits: &Limits) -> Result<Node, InputError> {
    // Text pasted from a page or a document has no-break spaces where YAML needs plain ones.
    let text = &text.replace(NO_BREAK_SPACES, " ");
    limits.admit_yaml(values_by_punctuation(text), 0)?;
    let numbered = is_file || text.trim_end().contains('\n');
    let mut builder = Builder::new(text, numbered, limits);
    let error = match builder.document() {
        Err(error) if builder.syntax_failed => error,
        read => return read,
    };
    // Some JSON is no YAML: surrogate pairs, and keys far from their colons.
    let json = serde_json::from_str(text).ok().map(|value: serde_json::Value| Node::from(&value));
    let lenient = || Builder::new(&indent_brackets(text)?, numbered, limits).document().ok();
    json.or_else(lenient).ok_or(error)
}

/// About the fewest values that the text holds. The scanner takes in all that stands between two
/// brackets before it gives the first event, so counting the events would come too late.
fn values_by_punctuation(text: &str) -> usize {
    let count = |marks: &[u8]| text.bytes().filter(|byte| marks.contains(byte)).count();
    count(b",").max(count(b",:?#&*!\"'[]{}") / 5)
}

struct Builder<'a> {
    text: &'a str,
    events: Parser<'a, StrInput<'a>>,
    limits: &'a Limits,
    anchors: HashMap<usize, Anchor>,
    /// The values so far, with aliases expanded.
    values: usize,
    /// The greatest depth within the value being built, with aliases expanded.
    deepest: usize,
    /// Where the last event ended.
    last_end: usize,
    numbered: bool,
    syntax_failed: bool,
}

#[derive(Clone)]
struct Anchor {
    content: Content,
    values: usize,
    height: usize,
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, numbered: bool, limits: &'a Limits) -> Self {
        Self {
            text,
            events: Parser::new_from_str(text),
            limits,
            anchors: HashMap::new(),
            values: 0,
            deepest: 0,
            last_end: 0,
            numbered,
            syntax_failed: false,
        }
    }

    fn document(&mut self) -> Result<Node, InputError> {
        let mut root = Node::default();
        loop {
            let (event, span) = self.next()?;
            match event {
                Event::StreamEnd if root.is_null() => {
                    return Err(InputError::new("", "the file is empty"));
                }
                Event::StreamEnd => return Ok(root),
                Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd => {}
                event => match self.node(event, span, 0)? {
                    node if node.is_null() => {}
                    node if root.is_null() => root = node,
                    _ => return Err(at(span, "a second YAML document: keep one in each file")),
                },
            }
        }
    }

    fn next(&mut self) -> Result<(Event<'a>, Span), InputError> {
        match self.events.next_event() {
            Some(Ok((event, span))) => {
                self.last_end = span.end.index();
                Ok((event, span))
            }
            Some(Err(error)) => {
                self.syntax_failed = true;
                Err(syntax_error(self.text, &error))
            }
            None => Err(InputError::new("", "the file ends too early")),
        }
    }

    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node, InputError> {
        let (values_before, deepest_before) = (self.values, self.deepest);
        self.deepest = 0;
        self.count(1, depth, span)?;
        let (content, anchor) = match event {
            Event::Scalar(text, style, anchor, _) => {
                self.count(text.len() / BYTES_PER_VALUE, depth, span)?;
                (scalar(&text, style), anchor)
            }
            Event::SequenceStart(anchor, _) => (self.list(depth)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(depth)?, anchor),
            Event::Alias(id) => {
                let anchor = self.anchors.get(&id).cloned();
                let anchor = anchor.ok_or_else(|| at(span, "an alias inside its own anchor"))?;
                self.count(anchor.values, depth + anchor.height, span)?;
                (anchor.content, 0)
            }
            _ => return Err(at(span, "a value is missing")),
        };
        if anchor != 0 {
            let (values, height) = (self.values - values_before, self.deepest - depth);
            self.anchors.insert(anchor, Anchor { content: content.clone(), values, height });
        }
        self.deepest = self.deepest.max(deepest_before);
        Ok(Node { line: self.numbered.then(|| span.start.line()), content })
    }

    fn count(&mut self, values: usize, depth: usize, span: Span) -> Result<(), InputError> {
        self.values = self.values.saturating_add(values);
        self.deepest = self.deepest.max(depth);
        self.limits.admit_yaml(self.values, depth).map_err(|error| at(span, error.message))
    }

    fn list(&mut self, depth: usize) -> Result<Content, InputError> {
        let mut items = Vec::new();
        loop {
            let (event, span) = self.next()?;
            if event == Event::SequenceEnd {
                return Ok(Content::List(items.into()));
            }
            let item = self.node(event, span, depth + 1);
            items.push(item.map_err(|error| error.within(&format!("[{}]", items.len())))?);
        }
    }

    fn map(&mut self, depth: usize) -> Result<Content, InputError> {
        let mut entries = IndexMap::<String, Node>::new();
        let mut merged = Vec::new();
        loop {
            let previous_end = self.last_end;
            let (event, span) = self.next()?;
            if event == Event::MappingEnd {
                break;
            }
            let key = self.key(event, span, depth)?;
            let (event, value_span) = self.next()?;
            let value = self.node(event, value_span, depth + 1).map_err(|e| e.within(&key))?;
            let value = Node { line: self.numbered.then(|| span.start.line()), ..value };

            let follows_comma = span.start.index() == previous_end + 1;
            if follows_comma && value.is_null() && rejoin_decimal_comma(&mut entries, &key) {
                continue;
            }
            if key == "<<" {
                merged.extend(value.items().map_or_else(|| vec![value.clone()], <[_]>::to_vec));
            } else if let Some(first) = entries.insert(key.clone(), value) {
                let first = first.line.unwrap_or(1);
                let message = format!("duplicate key, first given on line {first}: keep one");
                return Err(at(span, message).within(&key));
            }
        }
        for source in merged {
            let defaults = source.entries().ok_or_else(|| {
                InputError::new("<<", "only maps can be merged: point it at a map's anchor")
                    .with_line(source.line)
            })?;
            for (key, value) in defaults {
                entries.entry(key.clone()).or_insert_with(|| value.clone());
            }
        }
        Ok(Content::Map(Arc::new(entries)))
    }

    fn key(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<String, InputError> {
        let written = match &event {
            Event::Scalar(text, ..) => Some(text.to_string()),
            _ => None,
        };
        let node = self.node(event, span, depth + 1)?;
        let key = written.or_else(|| node.text().map(str::to_owned));
        key.filter(|key| key.len() <= LONGEST_KEY)
            .ok_or_else(|| at(span, "a key must be a short name, without brackets around it"))
    }
}

fn scalar(text: &str, style: ScalarStyle) -> Content {
    let quoted = style != ScalarStyle::Plain;
    match text {
        "" | "~" | "null" | "Null" | "NULL" if !quoted => Content::Null,
        _ => Content::Scalar { text: text.into(), quoted },
    }
}

/// In `{frequency: 4,96 GHz}` YAML sees the value `4` and a key `96 GHz`. Joining them again lets
/// the number's reader name the real mistake.
fn rejoin_decimal_comma(entries: &mut IndexMap<String, Node>, key: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let Some((_, last)) = entries.last_mut() else { return false };
    match last.text() {
        // The length bound keeps a long run of commas linear.
        Some(text) if text.len() < 32 && text.ends_with(is_digit) && key.starts_with(is_digit) => {
            last.content = Node::plain(&format!("{text},{key}")).content;
            true
        }
        _ => false,
    }
}

fn syntax_error(text: &str, error: &ScanError) -> InputError {
    let line = error.marker().line();
    let written = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let indentation = &written[..written.len() - written.trim_start().len()];
    let starts_a_line = |mark| text.lines().take(line).any(|l| l.trim_start().starts_with(mark));
    let mend = if error.info().contains("recursion limit") {
        "it is nested deeper than the limit, so flatten it"
    } else if indentation.chars().any(|c| c != ' ') {
        "indent with plain spaces, not tabs"
    } else if starts_a_line("```") {
        "remove the Markdown fence around the text"
    } else if starts_a_line("//") || starts_a_line("/*") {
        "remove the `//` and `/*` comments, or start them with `#`"
    } else if starts_a_line("<<<<<<<") {
        "resolve the merge conflict"
    } else {
        "check the indentation, brackets and quotes here and just above"
    };
    let message = format!("not valid YAML or JSON ({}): {mend}", error.info());
    InputError::new("", message).with_line(Some(line))
}

fn at(span: Span, message: impl Into<String>) -> InputError {
    InputError::new("", message).with_line(Some(span.start.line()))
}
