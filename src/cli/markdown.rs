//! The manual's Markdown for a reader that shows text as it is.

/// Examples are indented instead of fenced, and emphasis and the targets of links go.
pub(super) fn as_plain_text(markdown: &str) -> String {
    let (mut lines, mut in_example) = (Vec::new(), false);
    for line in markdown.lines() {
        if line.starts_with("```") {
            in_example = !in_example;
        } else if in_example && !line.is_empty() {
            lines.push(format!("    {line}"));
        } else {
            lines.push(without_links(&line.replace("**", "").replace("*Warning.*", "A warning.")));
        }
    }
    lines.join("\n")
}

fn without_links(line: &str) -> String {
    let link = line.split_once("](").and_then(|(start, end)| Some((start.rsplit_once('[')?, end.split_once(')')?.1)));
    link.map_or_else(|| line.to_owned(), |((before, words), after)| format!("{before}{words}{}", without_links(after)))
}
