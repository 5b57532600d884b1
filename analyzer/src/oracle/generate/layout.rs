//! Puts each statement on its own line, so that a line number names an access.

/// Breaks and indents `code`, which has no comments, and no brackets or semicolons in its strings.
pub fn lines(code: &str) -> String {
    let mut text = String::new();
    let (mut braces, mut parentheses) = (0, 0);
    let ends = code.split_inclusive(|character| {
        parentheses += i32::from(character == '(') - i32::from(character == ')');
        parentheses == 0 && matches!(character, ';' | '{' | '}')
    });
    for line in ends {
        let line = line.split_whitespace().collect::<Vec<_>>().join(" ");
        braces -= usize::from(line.ends_with('}'));
        text += &format!("{}{line}\n", "  ".repeat(braces));
        braces += usize::from(line.ends_with('{'));
    }
    text
}
