//! Imports point one way: down the folders of `src/lib.rs`, and in no circle among siblings.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use crate::common::project;

/// From the crate's root.
type Path = Vec<String>;

/// What the source names, without its test code.
#[derive(Default)]
struct Source {
    /// Each module, in the order of its declaration.
    modules: Vec<Path>,
    /// Where a name that a `use` brings into a module comes from.
    origins: BTreeMap<Path, Path>,
    /// A module, and a path in it as if that started at the root.
    mentions: Vec<(Path, Path)>,
}

impl Source {
    fn read(file: &dyn Fn(&str) -> Option<String>) -> Self {
        let mut source = Self::default();
        source.scan(&[], file("lib.rs").unwrap().parse().unwrap(), file);
        source
    }

    fn scan(
        &mut self,
        module: &[String],
        code: TokenStream,
        file: &dyn Fn(&str) -> Option<String>,
    ) {
        let tokens: Vec<_> = code.into_iter().collect();
        let mut rest = &tokens[..];
        while let [first, after @ ..] = rest {
            rest = match (first, after) {
                (TokenTree::Punct(mark), [TokenTree::Group(attribute), item @ ..])
                    if mark.as_char() == '#' && is_for_tests(attribute) =>
                {
                    &item[item.iter().position(ends_item).map_or(item.len(), |end| end + 1)..]
                }
                (TokenTree::Ident(word), [name, body, after @ ..]) if word == "mod" => {
                    let child = [module, &[name.to_string()]].concat();
                    let own = |end| file(&(child.join("/") + end));
                    let code = match body {
                        TokenTree::Group(inline) => inline.stream(),
                        _ => own(".rs").or_else(|| own("/mod.rs")).unwrap().parse().unwrap(),
                    };
                    self.modules.push(child.clone());
                    self.scan(&child, code, file);
                    after
                }
                (TokenTree::Ident(word), _) if word == "use" => {
                    self.path(module, module.into(), after, true)
                }
                (TokenTree::Ident(_), _) if is_path(after) => {
                    self.path(module, module.into(), rest, false)
                }
                (TokenTree::Group(group), _) => {
                    self.scan(module, group.stream(), file);
                    after
                }
                _ => after,
            };
        }
    }

    /// Reads on from `path` to the end of a path or a tree of them, and gives the tokens after it.
    fn path<'a>(
        &mut self,
        module: &[String],
        mut path: Path,
        tokens: &'a [TokenTree],
        is_use: bool,
    ) -> &'a [TokenTree] {
        let rest = match tokens {
            [TokenTree::Ident(word), rest @ ..] => {
                match word.to_string().as_str() {
                    "crate" => path.clear(),
                    "super" => drop(path.pop()),
                    "self" => {}
                    name => path.push(name.into()),
                }
                if is_path(rest) {
                    return self.path(module, path, &rest[2..], is_use);
                }
                rest
            }
            [TokenTree::Group(tree), rest @ ..] if is_use => {
                let tree: Vec<_> = tree.stream().into_iter().collect();
                for branch in
                    tree.split(|token| token.to_string() == ",").filter(|branch| !branch.is_empty())
                {
                    self.path(module, path.clone(), branch, true);
                }
                return rest;
            }
            _ => tokens,
        };
        let name = match rest {
            [TokenTree::Ident(word), alias, ..] if word == "as" => Some(alias.to_string()),
            _ => path.last().cloned(),
        };
        if let Some(name) = name.filter(|_| is_use) {
            // A function may have the name of a module, which is imported first.
            self.origins.entry([module, &[name]].concat()).or_insert(path.clone());
        }
        self.mentions.push((module.into(), path));
        rest
    }

    /// The module that defines what `path` names, behind any re-exports.
    fn home(&self, path: &[String]) -> Path {
        let depth = (1..=path.len())
            .take_while(|&end| self.modules.iter().any(|m| m == &path[..end]))
            .count();
        match path.get(..=depth).and_then(|name| self.origins.get(name)) {
            Some(origin) if !origin.starts_with(&path[..=depth]) => {
                self.home(&[origin, &path[depth + 1..]].concat())
            }
            _ => path[..depth].into(),
        }
    }

    /// Each pair of siblings of which the first uses the second, with one place where it does.
    fn edges(&self) -> BTreeMap<(Path, Path), String> {
        let edge = |(from, path): &(Path, Path)| {
            let to = self.home(path);
            let fork = from.iter().zip(&to).position(|(a, b)| a != b)?;
            let place = format!("{} uses {} of {}", from.join("::"), path.last()?, to.join("::"));
            Some(((from[..=fork].into(), to[..=fork].into()), place))
        };
        self.mentions.iter().filter_map(edge).collect()
    }

    fn against_the_order(&self) -> Vec<String> {
        let rank = |folder: &Path| self.modules.iter().position(|module| module == folder);
        let edges = self.edges().into_iter();
        edges
            .filter(|((from, to), _)| from.len() == 1 && rank(from) < rank(to))
            .map(|edge| edge.1)
            .collect()
    }

    fn in_circles(&self) -> Vec<String> {
        let edges = self.edges();
        let leads = |start: &Path, end: &Path| {
            let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
            while let Some(at) = open.pop() {
                let next = edges.keys().filter(|(from, _)| from == at).map(|(_, to)| to);
                open.extend(next.filter(|to| seen.insert(*to)));
            }
            seen.contains(end)
        };
        edges.iter().filter(|((from, to), _)| leads(to, from)).map(|edge| edge.1.clone()).collect()
    }
}

/// Whether the tokens start with `::`.
fn is_path(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [TokenTree::Punct(a), TokenTree::Punct(b), ..] if [a.as_char(), b.as_char()] == [':'; 2])
}

fn is_for_tests(attribute: &Group) -> bool {
    let text = attribute.to_string().replace(' ', "");
    text == "[cfg(test)]" || text.starts_with("[cfg(all(test,")
}

fn ends_item(token: &TokenTree) -> bool {
    match token {
        TokenTree::Punct(mark) => mark.as_char() == ';',
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => false,
    }
}

fn ours() -> [Source; 2] {
    ["src", "numerics/src"]
        .map(|root| Source::read(&|path| fs::read_to_string(project(root).join(path)).ok()))
}

#[test]
fn a_folder_imports_only_those_listed_before_it() {
    let sources = ours();
    for (source, (from, to)) in sources.iter().zip([("fronts", "pipeline"), ("verify", "simulate")])
    {
        assert!(source.edges().contains_key(&(vec![from.into()], vec![to.into()])));
    }
    let wrong: Vec<_> = sources.iter().flat_map(Source::against_the_order).collect();
    assert!(wrong.is_empty(), "against the order of src/lib.rs: {wrong:#?}");
}

#[test]
fn no_siblings_import_each_other_in_a_circle() {
    let wrong: Vec<_> = ours().iter().flat_map(Source::in_circles).collect();
    assert!(wrong.is_empty(), "these imports lie on circles: {wrong:#?}");
}

#[test]
fn re_exports_and_inline_paths_count_and_test_code_does_not() {
    let with = |low: &str| {
        let high =
            "mod high { mod a { use super::{B as C}; } mod b { use crate::low; } pub use b::B; }";
        Source::read(&|_| Some(format!("mod low {{ {low} }} {high} pub use high::B;")))
    };
    for low in ["use crate::{B, Other};", "fn f() { super::high::a::g() }", "use crate::high::*;"] {
        assert_eq!((with(low).against_the_order().len(), with(low).in_circles().len()), (1, 2));
    }
    for low in ["#[cfg(test)] mod tests { use crate::B; }", "const S: &str = \"crate::B\";"] {
        assert!(with(low).against_the_order().is_empty() && with(low).in_circles().is_empty());
    }
    let three =
        "mod a { use super::b::B; } mod b { use super::C; } mod c { use super::a; } use c::C;";
    assert_eq!(with(three).in_circles().len(), 3);
}
