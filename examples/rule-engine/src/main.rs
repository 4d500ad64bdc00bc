//! Prices parcels on two threads while a third loads new editions of the rules.
//!
//! An edition is loaded and compiled off to the side, and only then swapped in. So no request waits
//! for the compiler or sees half of each edition, and an edition with a mistake changes nothing.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use halite::{Color, Fixed, Json, Result, Rule, Scratch, Specs};

const PARCEL: &str = r#"{"grams": 2500, "country": "NO"}"#;

/// One edition of the rules, compiled.
struct Edition {
    price: Rule<Fixed<2>>,
    is_freight: Rule<bool>,
}

struct Quote {
    price: Fixed<2>,
    is_freight: bool,
}

impl Edition {
    fn load(path: &Path) -> Result<Edition> {
        let specs = Specs::builder()
            .function("inEu", |country: &str| ["DE", "FR", "IT", "NL"].contains(&country))
            .path(path)
            .build()?;
        specs.compile_all()?;
        let rule = |text: &str| specs.rule(text).input("post/Parcel");
        Ok(Edition {
            price: rule("'$this'.refineTo(post/Quote).price").compile()?,
            is_freight: rule("grams > 20000").compile()?,
        })
    }

    fn quote(&self, parcel: &str, scratch: &mut Scratch) -> Result<Quote> {
        let price = self.price.eval(Json(parcel), scratch)?;
        Ok(Quote { price, is_freight: self.is_freight.eval(Json(parcel), scratch)? })
    }
}

/// The edition in force.
struct RuleEngine(RwLock<Arc<Edition>>);

impl RuleEngine {
    fn new(path: &Path) -> Result<RuleEngine> {
        Ok(RuleEngine(RwLock::new(Arc::new(Edition::load(path)?))))
    }

    /// The old edition's code is freed when the last request that uses it ends.
    fn reload(&self, path: &Path) -> Result<()> {
        let next = Arc::new(Edition::load(path)?);
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = next;
        Ok(())
    }

    fn quote(&self, parcel: &str, scratch: &mut Scratch) -> Result<Quote> {
        let edition = Arc::clone(&self.0.read().unwrap_or_else(PoisonError::into_inner));
        edition.quote(parcel, scratch)
    }
}

impl fmt::Display for Quote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} by {}", self.price, if self.is_freight { "freight" } else { "post" })
    }
}

fn edition(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "editions", &format!("{name}.jadeite")].iter().collect()
}

/// Quotes until told to stop, and gives each price that it saw, in order.
fn serve(engine: &RuleEngine, is_closing: &AtomicBool) -> Result<Vec<String>> {
    let (mut scratch, mut seen) = (Scratch::new(), Vec::new());
    loop {
        let is_last = is_closing.load(Ordering::Acquire);
        seen.push(engine.quote(PARCEL, &mut scratch)?.to_string());
        seen.dedup();
        if is_last {
            return Ok(seen);
        }
    }
}

fn main() -> Result<()> {
    let (engine, is_closing) = (RuleEngine::new(&edition("1-launch"))?, AtomicBool::new(false));
    std::thread::scope(|scope| {
        let workers = [1, 2].map(|_| scope.spawn(|| serve(&engine, &is_closing)));
        for name in ["2-typo", "3-customs"] {
            match engine.reload(&edition(name)) {
                Ok(()) => println!("{name} is in force"),
                Err(error) => println!("{name} is refused\n{}", error.render(Color::None)),
            }
        }
        is_closing.store(true, Ordering::Release);
        for (number, worker) in (1..).zip(workers) {
            let seen = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            println!("worker {number} quoted {}", seen.join(", then "));
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_sound_edition_changes_the_price() {
        let engine = RuleEngine::new(&edition("1-launch")).unwrap();
        let quote = || engine.quote(PARCEL, &mut Scratch::new()).unwrap().to_string();
        assert_eq!(engine.reload(&edition("2-typo")).unwrap_err().id(), "h-err/undefined-symbol");
        assert_eq!(quote(), "7.00 by post");
        engine.reload(&edition("3-customs")).unwrap();
        assert_eq!(quote(), "16.00 by post");
        main().unwrap();
    }
}
