//! Joins ES modules into one classic script, which a page on a disk can run as a worker.
//!
//! It knows the few forms that our sources use, as Prettier lays them out, and refuses the rest.
//! Each module becomes a function that gives its exports, so there may be no cycle, no exported
//! `let` and no `await` at the top.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};

const RUNTIME: &str = "const $loaded = {};
const $require = (name) => ($loaded[name] ??= $modules[name]());
const $import = async (name) => $require(name);";

const DECLARATIONS: [&str; 4] = ["const ", "class ", "function ", "async function "];

/// `read` gives a module's source by its path. `locate` may put another path in place of one.
pub(super) fn link(
    entry: &str,
    read: &dyn Fn(&str) -> Result<String>,
    locate: &dyn Fn(String) -> String,
) -> Result<String> {
    let (mut modules, mut wanted) = (BTreeMap::new(), vec![entry.to_owned()]);
    while let Some(path) = wanted.pop() {
        if modules.contains_key(&path) {
            continue;
        }
        let body = rewrite(&read(&path)?, &mut |specifier| {
            let found = locate(resolve(&path, specifier));
            wanted.push(found.clone());
            format!("{found:?}")
        });
        let body = body.with_context(|| format!("cannot link {path}"))?;
        modules.insert(path, body);
    }
    let table = modules.iter().map(|(path, body)| format!("{path:?}() {{\n{body}}},\n"));
    let table = String::from_iter(table);
    Ok(format!(
        "\"use strict\";\nconst $modules = {{\n{table}}};\n{RUNTIME}\n$require({entry:?});\n"
    ))
}

fn resolve(importer: &str, specifier: &str) -> String {
    if !specifier.starts_with('.') {
        return specifier.into();
    }
    let mut parts = Vec::from_iter(importer.split('/'));
    parts.pop();
    for part in specifier.split('/') {
        match part {
            "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

/// The body of a module's function. `need` notes a specifier, and gives its key as a literal.
fn rewrite(source: &str, need: &mut dyn FnMut(&str) -> String) -> Result<String> {
    let (mut body, mut exports, mut lines) = (String::new(), Vec::new(), source.lines());
    while let Some(line) = lines.next() {
        if line.starts_with("import ") || line.starts_with("export {") {
            let mut statement = line.to_owned();
            while !statement.ends_with(';') {
                statement += lines.next().context("an import has no end")?;
            }
            let (keyword, rest) = statement.split_at("import ".len());
            let parts = rest.strip_suffix("\";").and_then(|rest| rest.split_once(" from \""));
            let Some((names, specifier)) = parts.filter(|(names, _)| !names.contains(" as "))
            else {
                bail!("unknown form: {statement}");
            };
            let module = format!("$require({})", need(specifier));
            match (keyword, names.strip_prefix('{')) {
                ("import ", Some(_)) => body += &format!("const {names} = {module};"),
                ("import ", None) => body += &format!("const {names} = {module}.default;"),
                _ => exports.push(format!("...(({names}) => ({names}))({module})")),
            }
        } else if let Some(value) = line.strip_prefix("export default ") {
            exports.push("default: $default".into());
            body += &format!("const $default = {}", dynamic(value, need)?);
        } else if let Some(declaration) = line.strip_prefix("export ") {
            let rest = DECLARATIONS.iter().find_map(|start| declaration.strip_prefix(start));
            let name = rest.and_then(|rest| rest.split([' ', '(']).next());
            exports.push(name.with_context(|| format!("unknown form: {line}"))?.into());
            body += &dynamic(declaration, need)?;
        } else {
            body += &dynamic(line, need)?;
        }
        body.push('\n');
    }
    Ok(format!("{body}return {{ {} }};\n", exports.join(", ")))
}

/// Rewrites each `import("…")` in a line.
fn dynamic(line: &str, need: &mut dyn FnMut(&str) -> String) -> Result<String> {
    let mut pieces = line.split("import(\"");
    let mut line = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (specifier, rest) = piece.split_once('"').context("an import has no end")?;
        line += &format!("$import({}{rest}", need(specifier));
    }
    Ok(line)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_is_rewritten_and_any_other_is_refused() {
        let rewritten =
            |source| rewrite(source, &mut |it| format!("{:?}", resolve("a/b/c.js", it)));
        let source =
            "import {\n x,\n} from \"../d.js\";\nexport const y = () => import(\"./e.js\");";
        let expected = "const { x,} = $require(\"a/d.js\");\n\
                        const y = () => $import(\"a/b/e.js\");\nreturn { y };\n";
        assert_eq!(rewritten(source).unwrap(), expected);
        for source in
            ["import * as x from \"x\";", "import \"x\";", "export let x;", "export { x };"]
        {
            assert!(rewritten(source).is_err(), "{source}");
        }
    }
}
