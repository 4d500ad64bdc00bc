//! The text of a fixed decimal, as it stands between the quotes of `#d "1.50"`.

use std::fmt;
use std::str::FromStr;

use crate::ast::Decimal;

impl Decimal {
    /// The most fraction digits that 64 bits can hold.
    pub const MAX_SCALE: u8 = 18;
}

impl FromStr for Decimal {
    /// Why the text is not a decimal.
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let magnitude = text.strip_prefix('-').unwrap_or(text);
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        let (whole, fraction) = magnitude
            .split_once('.')
            .filter(|(whole, fraction)| is_digits(whole) && is_digits(fraction))
            .ok_or("a decimal is digits, a point and more digits")?;
        if whole.len() > 1 && whole.starts_with('0') {
            return Err("a decimal has no leading zero");
        }
        let scale = u8::try_from(fraction.len()).ok().filter(|&scale| scale <= Self::MAX_SCALE);
        let scale = scale.ok_or("a decimal has at most 18 fraction digits")?;
        match text.replace('.', "").parse() {
            Ok(0) if text.starts_with('-') => Err("a decimal zero has no sign"),
            Ok(units) => Ok(Self { units, scale }),
            Err(_) => Err("the digits of a decimal must fit in 64 bits"),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (magnitude, one) =
            (self.units.unsigned_abs(), 10_u64.saturating_pow(self.scale.into()));
        let sign = if self.units < 0 { "-" } else { "" };
        write!(f, "{sign}{}.{:02$}", magnitude / one, magnitude % one, self.scale.into())
    }
}
