//! The forms that are one word: numbers, symbols, keywords and constants.

use super::FormKind;

pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() || c == ','
}

pub(super) fn is_word_char(c: char) -> bool {
    !is_space(c) && !matches!(c, '(' | ')' | '[' | ']' | '{' | '}' | '"' | ';' | '\\' | '^')
}

/// What a word is, or `None` if it is a malformed number or a lone colon.
pub(crate) fn classify(word: &str) -> Option<FormKind<'_>> {
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    if unsigned.starts_with(|c: char| c.is_ascii_digit()) {
        return number(word, unsigned);
    }
    Some(match word {
        "nil" => FormKind::Nil,
        "true" => FormKind::Boolean(true),
        "false" => FormKind::Boolean(false),
        ":" => return None,
        _ => word.strip_prefix(':').map_or(FormKind::Symbol(word), FormKind::Keyword),
    })
}

fn number<'a>(word: &'a str, unsigned: &str) -> Option<FormKind<'a>> {
    let is_digits = |text: &str, radix| !text.is_empty() && text.chars().all(|c| c.is_digit(radix));
    let (radix, digits) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
        [b'0', ..] if is_digits(unsigned, 10) => (8, unsigned),
        _ => (10, unsigned),
    };
    if is_digits(digits, radix) {
        let sign = if word.starts_with('-') { -1 } else { 1 };
        let value =
            i128::from_str_radix(digits, radix).ok().and_then(|n| (sign * n).try_into().ok());
        return value.map(FormKind::Integer).or((radix == 10).then_some(FormKind::Number(word)));
    }
    let is_ratio =
        digits.split_once('/').is_some_and(|(a, b)| is_digits(a, 10) && is_digits(b, 10));
    let is_float = digits.strip_suffix(['M', 'N']).unwrap_or(digits).parse::<f64>().is_ok();
    (radix == 10 && (is_ratio || is_float)).then_some(FormKind::Number(word))
}
