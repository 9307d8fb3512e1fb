//! The layers of `src/`: each imports only from those before it, by the module's own path, and never in a circle.
//!
//! The source is read as tokens and not as a syntax tree, so that a path in a macro's arguments is seen too.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

const LAYERS: &str =
    "calendar diagnostic instrument math market valuation rules record language engine analysis files cli";

/// The text of each file, by its path under `src/`.
type Sources = BTreeMap<String, String>;
/// The segments of a path. A module's own are counted from the crate root.
type Segments = Vec<String>;

/// A path that a module names, in a `use` or inline.
struct Import {
    from: Segments,
    path: Segments,
    /// The name that it has in that module, if this is a `use`.
    binds: Option<String>,
    in_test: bool,
}

#[derive(Default)]
struct Crate {
    /// The file that each module is in.
    files: BTreeMap<Segments, String>,
    imports: Vec<Import>,
}

fn joined(path: &[String], name: &str) -> Segments {
    [path, &[name.to_owned()]].concat()
}

/// Whether the tokens start with these, which are separated by spaces.
fn starts(tokens: &[TokenTree], text: &str) -> bool {
    text.split(' ').enumerate().all(|(index, word)| match tokens.get(index) {
        Some(TokenTree::Ident(name)) => name == word,
        Some(TokenTree::Punct(sign)) => word.starts_with(sign.as_char()),
        _ => false,
    })
}

/// Takes a path or a `use` tree off the tokens, and gives each path in it with the name that it would bind.
fn take_paths(tokens: &mut &[TokenTree], prefix: &[String]) -> Vec<(Segments, String)> {
    let Some(first) = tokens.split_off_first() else { return Vec::new() };
    let name = match first {
        TokenTree::Group(group) => {
            let inner = Vec::from_iter(group.stream());
            let branches = inner.split(|token| token.to_string() == ",");
            return branches.flat_map(|mut branch| take_paths(&mut branch, prefix)).collect();
        }
        other => other.to_string(),
    };
    let path = if name == "self" && !prefix.is_empty() { prefix.to_vec() } else { joined(prefix, &name) };
    if starts(tokens, ": :") && !starts(tokens, ": : <") {
        *tokens = &tokens[2..];
        return take_paths(tokens, &path);
    }
    let binds = if starts(tokens, "as") { tokens[1].to_string() } else { path[path.len() - 1].clone() };
    vec![(path, binds)]
}

impl Crate {
    /// Reads a module that has a file of its own.
    fn read(&mut self, sources: &Sources, module: &[String], in_test: bool) {
        let stem = module.join("/");
        let names = [format!("{stem}.rs"), format!("{stem}/mod.rs")];
        if let Some((file, text)) = names.iter().find_map(|name| sources.get_key_value(name)) {
            self.files.insert(module.to_vec(), file.clone());
            self.scan(sources, module, text.parse().expect(file), in_test);
        }
    }

    fn scan(&mut self, sources: &Sources, module: &[String], stream: TokenStream, all_in_test: bool) {
        let tokens = Vec::from_iter(stream);
        let (mut rest, mut in_test) = (&tokens[..], all_in_test);
        while let [token, after @ ..] = rest {
            let is_use = starts(rest, "use") && !starts(after, "<");
            if is_use || matches!(token, TokenTree::Ident(_)) && starts(after, ": :") {
                rest = if is_use { after } else { rest };
                rest = if starts(rest, ": :") { &rest[2..] } else { rest };
                for (path, name) in take_paths(&mut rest, &[]) {
                    self.imports.push(Import { from: module.to_vec(), path, binds: is_use.then_some(name), in_test });
                }
                continue;
            }
            match (token, after) {
                (_, [name, body, ..]) if starts(rest, "mod") => {
                    let child = joined(module, &name.to_string());
                    if let TokenTree::Group(body) = body {
                        self.files.insert(child.clone(), self.files[module].clone());
                        self.scan(sources, &child, body.stream(), in_test);
                    } else {
                        self.read(sources, &child, in_test);
                    }
                    (rest, in_test) = (&rest[3..], all_in_test);
                    continue;
                }
                (TokenTree::Group(group), _) => match group.stream().to_string().replace(' ', "") {
                    text if text == "cfg(test)" || text.starts_with("cfg(all(test,") => in_test = true,
                    // `pub(in path)` imports nothing.
                    _ if starts(&Vec::from_iter(group.stream()), "in") => {}
                    _ => self.scan(sources, module, group.stream(), in_test),
                },
                _ => {}
            }
            if starts(rest, ";") || matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace) {
                in_test = all_in_test;
            }
            rest = after;
        }
    }

    /// The path from the crate root, unless it starts with another crate or with a name in scope.
    fn absolute(&self, from: &[String], path: &[String]) -> Option<Segments> {
        match path.first().map(String::as_str) {
            Some("crate") => Some(path[1..].to_vec()),
            Some("self") => Some([from, &path[1..]].concat()),
            Some("super") => {
                let ups = path.iter().take_while(|name| *name == "super").count();
                Some([&from[..from.len() - ups], &path[ups..]].concat())
            }
            Some(name) if self.files.contains_key(&joined(from, name)) => Some([from, path].concat()),
            _ => None,
        }
    }

    /// The file that defines what a module calls `path`, through every `use` on the way. `None` for another crate's.
    fn definition(&self, from: &[String], path: &[String]) -> Option<&str> {
        let Some(whole) = self.absolute(from, path) else {
            let bound = self.binding(from, &path[0]).filter(|bound| bound[0] != path[0])?;
            return self.definition(from, &[bound, &path[1..]].concat());
        };
        let depth = (1..=whole.len()).take_while(|&depth| self.files.contains_key(&whole[..depth])).last()?;
        let (module, rest) = whole.split_at(depth);
        let passed_on = rest.first().and_then(|name| self.binding(module, name));
        let further = passed_on.and_then(|bound| self.definition(module, &[bound, &rest[1..]].concat()));
        further.or(Some(&self.files[module]))
    }

    fn binding(&self, module: &[String], name: &str) -> Option<&[String]> {
        let binds =
            |import: &&Import| !import.in_test && import.from == module && import.binds.as_deref() == Some(name);
        self.imports.iter().find(binds).map(|import| &import.path[..])
    }

    /// The rule that an import breaks, circles aside.
    fn broken_rule(&self, import: &Import) -> Option<&'static str> {
        let layer = import.from[0].as_str();
        let Some(whole) = self.absolute(&import.from, &import.path) else {
            let named = self.binding(&import.from, &import.path[0]).unwrap_or(&import.path);
            let is_fs = named[0] == "std" && import.path.iter().chain(named).any(|name| name == "fs");
            return (is_fs && !import.in_test && !["files", "cli"].contains(&layer)).then_some("the file system");
        };
        match whole.first().and_then(|name| rank(name)) {
            None => Some("through the crate root"),
            _ if import.in_test => None,
            _ if layer == "cli" && whole[0] != "cli" => Some("not through `rollbook::`"),
            target => (target > rank(layer)).then_some("up a layer"),
        }
    }
}

fn rank(layer: &str) -> Option<usize> {
    LAYERS.split(' ').position(|other| other == layer)
}

/// Each set of files that can all reach one another.
fn circles<'a>(edges: &BTreeSet<(&'a str, &'a str)>) -> BTreeSet<Vec<&'a str>> {
    let mut reach: BTreeMap<&str, BTreeSet<&str>> = edges.iter().map(|&(from, _)| (from, BTreeSet::new())).collect();
    for (&start, reached) in &mut reach {
        let mut next = vec![start];
        while let Some(file) = next.pop() {
            let imported = edges.range((file, "")..).take_while(|edge| edge.0 == file).map(|edge| edge.1);
            next.extend(imported.filter(|&other| reached.insert(other)));
        }
    }
    let leads_to = |from: &str, to: &str| reach.get(from).is_some_and(|reached| reached.contains(to));
    let circles =
        reach.iter().map(|(file, reached)| reached.iter().copied().filter(|other| leads_to(other, file)).collect());
    circles.filter(|circle: &Vec<_>| !circle.is_empty()).collect()
}

fn faults(sources: &Sources) -> Vec<String> {
    let (mut faults, mut source, mut edges) = (BTreeSet::new(), Crate::default(), BTreeSet::new());
    for top in sources.keys().filter_map(|file| file.split('/').next()) {
        if !["lib.rs", "main.rs"].contains(&top) && rank(top.trim_end_matches(".rs")).is_none() {
            faults.insert(format!("{top}: not a layer"));
        }
    }
    for layer in LAYERS.split(' ') {
        source.read(sources, &[layer.to_owned()], false);
    }
    // What no `mod` has led to: the files that a `#[path]` names.
    for (file, stem) in sources.keys().filter_map(|file| Some((file, file.strip_suffix(".rs")?))) {
        let module: Segments = stem.trim_end_matches("/mod").split('/').map(str::to_owned).collect();
        if rank(&module[0]).is_some() && !source.files.values().any(|read| read == file) {
            source.read(sources, &module, false);
        }
    }
    for import in &source.imports {
        let file = source.files[&import.from].as_str();
        faults.extend(source.broken_rule(import).map(|rule| format!("{file}: {}: {rule}", import.path.join("::"))));
        if !import.in_test {
            let other = source.definition(&import.from, &import.path).filter(|&other| other != file);
            edges.extend(other.map(|other| (file, other)));
        }
    }
    faults.extend(circles(&edges).iter().map(|circle| format!("a circle: {}", circle.join(" "))));
    faults.into_iter().collect()
}

fn read_folder(folder: &Path, prefix: &str, sources: &mut Sources) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            read_folder(&entry.path(), &format!("{name}/"), sources);
        } else if !name.starts_with('.') {
            sources.insert(name, String::from_utf8_lossy(&fs::read(entry.path()).unwrap()).into_owned());
        }
    }
}

#[test]
fn the_source_keeps_to_its_layers() {
    let mut sources = Sources::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut sources);
    let faults = faults(&sources);
    assert!(faults.is_empty(), "the layers are, from the lowest: {LAYERS}\n{}", faults.join("\n"));
}

/// Checks a sound crate with some text added to its files.
#[track_caller]
fn assert_faults(added: &[(&str, &str)], expected: &[&str]) {
    let sound = [
        ("lib.rs", "mod calendar; mod engine; mod files; mod math; pub use calendar::Date;"),
        ("calendar.rs", "pub struct Date;"),
        ("math/mod.rs", "mod a; mod b; mod c; pub use a::A; pub use b::B as Bee;"),
        ("math/a.rs", "use crate::calendar::Date; pub struct A;"),
        ("math/b.rs", "use super::A; pub struct B;"),
        ("math/c.rs", ""),
        ("engine/mod.rs", "use crate::math::{self, A};"),
        ("files/mod.rs", "use std::fs;"),
        ("cli/mod.rs", "use rollbook::Date; use std::fs;"),
    ];
    let mut sources = Sources::new();
    for (file, text) in sound.iter().chain(added) {
        sources.entry(file.to_string()).or_default().push_str(text);
    }
    assert_eq!(faults(&sources), expected);
}

#[test]
fn an_import_through_the_root_is_found_even_in_tests() {
    for (file, text, path) in [
        ("math/c.rs", "use crate::{calendar, Date};", "crate::Date"),
        ("math/c.rs", "use crate::*;", "crate::*"),
        ("math/c.rs", "#[cfg(test)] mod tests { use crate::Date; }", "crate::Date"),
        ("math/c.rs", "fn f() { assert!(crate::Date::ok()); }", "crate::Date::ok"),
        ("math/mod.rs", "use super::Date;", "super::Date"),
    ] {
        assert_faults(&[(file, text)], &[&format!("{file}: {path}: through the crate root")]);
    }
    assert_faults(
        &[("math/c.rs", "/// See [`crate::Date`].\npub(in crate::math) const C: &str = \"crate::Date\";")],
        &[],
    );
}

#[test]
fn an_import_up_a_layer_is_found() {
    for text in
        ["use crate::files::F as G;", "fn f(_: Vec<crate::files::F>) {}", "#[cfg(test)] fn t() {} use crate::files::F;"]
    {
        assert_faults(&[("math/c.rs", text)], &["math/c.rs: crate::files::F: up a layer"]);
    }
    assert_faults(&[("cli/mod.rs", "use crate::math::A;")], &["cli/mod.rs: crate::math::A: not through `rollbook::`"]);
}

#[test]
fn a_stray_file_or_folder_is_found() {
    assert_faults(&[("data/mod.rs", ""), ("util.rs", "")], &["data: not a layer", "util.rs: not a layer"]);
}

#[test]
fn the_file_system_is_found_below_files() {
    assert_faults(&[("math/c.rs", "use std::{fs::File, io};")], &["math/c.rs: std::fs::File: the file system"]);
    assert_faults(
        &[("math/c.rs", "fn f() { ::std::fs::read(\"\"); }")],
        &["math/c.rs: std::fs::read: the file system"],
    );
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    for text in ["use super::b::B;", "use crate::math::Bee;", "fn f() { super::b::g::<u8>() }", "use super::b::*;"] {
        assert_faults(&[("math/a.rs", text)], &["a circle: math/a.rs math/b.rs"]);
    }
    let through_c = [("math/a.rs", "use super::c;"), ("math/c.rs", "use super::Bee;")];
    assert_faults(&through_c, &["a circle: math/a.rs math/b.rs math/c.rs"]);
    let to_the_parent = [("math/mod.rs", "struct Parent;"), ("math/b.rs", "use super::Parent;")];
    assert_faults(&to_the_parent, &["a circle: math/b.rs math/mod.rs"]);
}

#[test]
fn tests_may_import_upwards_and_in_circles_and_read_files() {
    let imports = "use {crate::{engine::Run, math::Bee}, std::fs};";
    assert_faults(&[("math/a.rs", &format!("#[cfg(test)] {imports}"))], &[]);
    assert_faults(&[("math/a.rs", &format!("#[cfg(test)] mod tests {{ {imports} }}"))], &[]);
    assert_faults(&[("math/a.rs", "#[cfg(test)] mod tests;"), ("math/a/tests.rs", imports)], &[]);
}
