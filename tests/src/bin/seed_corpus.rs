//! Writes the seeds of every fuzz target to `tools/fuzz/corpus`.

use std::path::Path;
use std::{fs, io};

use halite_tests::Target;

fn main() -> io::Result<()> {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tools/fuzz/corpus");
    for target in Target::ALL {
        let (folder, seeds) = (corpus.join(target.name), target.seeds());
        fs::create_dir_all(&folder)?;
        for (index, seed) in seeds.iter().enumerate() {
            fs::write(folder.join(format!("seed-{index}")), seed)?;
        }
        println!("{}: {} seeds", target.name, seeds.len());
    }
    Ok(())
}
