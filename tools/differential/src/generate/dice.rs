//! Seeded choices.

use std::ops::RangeInclusive;

pub(super) struct Dice(fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(fastrand::Rng::with_seed(seed))
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.0.u32(..100) < percent
    }

    pub fn count(&mut self, range: RangeInclusive<usize>) -> usize {
        self.0.usize(range)
    }

    pub fn integer(&mut self, range: RangeInclusive<i64>) -> i64 {
        self.0.i64(range)
    }

    pub fn one_of<T: Clone, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.0.usize(..N)].clone()
    }

    pub fn pick<T>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        self.0.choice(options.into_iter().collect::<Vec<_>>())
    }

    /// One of `options`, each as likely as its weight says.
    pub fn weighted<T: Copy>(&mut self, options: &[(u32, T)]) -> T {
        let mut roll = self.0.u32(..options.iter().map(|(weight, _)| weight).sum::<u32>());
        let mut index = 0;
        while roll >= options[index].0 {
            roll -= options[index].0;
            index += 1;
        }
        options[index].1
    }

    pub fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        self.0.shuffle(&mut items);
        items
    }
}
